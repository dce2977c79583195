//! What the compiler knows of a tableau.

/// What the compiler knows of the tableau in use, so that loops unroll and unused paths vanish.
pub trait Plan {
    const STAGES: usize;
    /// Whether the stages are known to form one nonsingular block.
    const ONE_BLOCK: bool;
    /// Whether the slopes have a known part, from earlier blocks or from earlier steps.
    const OFFSET_SLOPES: bool = !Self::ONE_BLOCK;
    /// Whether the last stage is known to be the end of the step.
    const STIFFLY_ACCURATE: bool;
    /// Whether the error is known to be estimated from the defect.
    const BY_DEFECT: bool;
    /// Whether A may lack a full set of eigenvectors.
    const MAY_BE_DEFECTIVE: bool;
}
