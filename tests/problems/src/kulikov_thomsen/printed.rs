//! The paper's Tables 1 to 12, digit for digit.

use super::{Estimate, Study};

/// The local tolerances of the tables' columns.
pub const TOLERANCES: [f64; 5] = [1e-5, 1e-8, 1e-11, 1e-14, 1e-17];
/// The iteration counts of the tables' rows.
pub const COUNTS: [u32; 4] = [2, 3, 5, 7];

/// The two tables that the paper prints for one method.
#[derive(Clone, Copy, Debug)]
pub struct Printed {
    /// The method.
    pub study: Study,
    /// The numbers of the table of errors and of the table of steps.
    pub numbers: [u32; 2],
    /// The global errors, by [`COUNTS`] and [`TOLERANCES`].
    pub errors: [[f64; 5]; 4],
    /// The average step sizes, in the same order.
    pub steps: [[f64; 5]; 4],
}

/// All twelve tables. In Table 12, 1.013e-6 is very likely a misprint of 1.013e-5.
pub const PRINTED: [Printed; 6] = [
    Printed {
        study: Study { modified: false, estimate: Estimate::RichardsonOrder4 },
        numbers: [1, 5],
        errors: [
            [3.646e-5, 1.149e-7, 6.286e-10, 1.196e-12, 3.567e-15],
            [1.971e-7, 5.932e-11, 1.861e-14, 5.412e-16, 2.692e-15],
            [1.972e-7, 5.929e-11, 1.878e-14, 3.053e-16, 4.441e-15],
            [1.972e-7, 5.929e-11, 1.878e-14, 3.053e-16, 4.441e-15],
        ],
        steps: [
            [1.797e-2, 5.336e-3, 1.472e-3, 3.561e-4, 6.486e-5],
            [2.439e-2, 8.330e-3, 2.457e-3, 6.593e-4, 1.684e-4],
            [2.439e-2, 8.330e-3, 2.457e-3, 6.593e-4, 1.685e-4],
            [2.439e-2, 8.330e-3, 2.457e-3, 6.593e-4, 1.685e-4],
        ],
    },
    Printed {
        study: Study { modified: false, estimate: Estimate::RichardsonOrder6 },
        numbers: [2, 6],
        errors: [
            [1.033e-4, 5.096e-7, 2.178e-9, 7.955e-12, 1.216e-14],
            [2.476e-7, 2.909e-10, 1.230e-13, 2.220e-16, 3.192e-16],
            [1.560e-7, 1.745e-10, 9.169e-14, 2.359e-16, 3.053e-16],
            [1.560e-7, 1.745e-10, 9.165e-14, 2.082e-16, 3.192e-16],
        ],
        steps: [
            [2.134e-2, 6.568e-3, 1.856e-3, 4.659e-4, 8.786e-5],
            [3.415e-2, 2.009e-2, 1.035e-2, 4.949e-3, 2.009e-3],
            [3.415e-2, 2.009e-2, 1.035e-2, 4.949e-3, 1.997e-3],
            [3.415e-2, 2.009e-2, 1.035e-2, 4.949e-3, 1.997e-3],
        ],
    },
    Printed {
        study: Study { modified: true, estimate: Estimate::RichardsonOrder4 },
        numbers: [3, 7],
        errors: [
            [6.279e-4, 2.486e-6, 1.368e-8, 5.290e-11, 1.584e-13],
            [4.292e-5, 2.119e-7, 3.975e-10, 1.593e-12, 1.060e-14],
            [1.904e-7, 4.803e-11, 2.427e-14, 3.331e-16, 4.441e-15],
            [1.972e-7, 5.929e-11, 1.862e-14, 3.053e-16, 3.900e-15],
        ],
        steps: [
            [7.762e-3, 1.447e-3, 2.613e-4, 3.754e-5, 4.069e-6],
            [2.009e-2, 5.991e-3, 1.626e-3, 4.206e-4, 9.500e-5],
            [2.439e-2, 8.330e-3, 2.457e-3, 6.593e-4, 1.686e-4],
            [2.439e-2, 8.330e-3, 2.457e-3, 6.593e-4, 1.686e-4],
        ],
    },
    Printed {
        study: Study { modified: true, estimate: Estimate::RichardsonOrder6 },
        numbers: [4, 8],
        errors: [
            [1.575e-3, 8.588e-6, 4.805e-8, 2.043e-10, 5.180e-13],
            [1.220e-4, 4.970e-7, 2.038e-9, 8.180e-12, 3.311e-14],
            [1.018e-5, 1.569e-8, 3.933e-11, 1.235e-13, 6.523e-16],
            [2.285e-7, 1.657e-10, 9.051e-14, 9.714e-17, 2.776e-16],
        ],
        steps: [
            [9.757e-3, 1.940e-3, 3.561e-4, 5.435e-5, 6.089e-6],
            [2.277e-2, 6.970e-3, 2.009e-3, 5.278e-4, 1.236e-4],
            [3.415e-2, 1.797e-2, 9.230e-3, 4.269e-3, 1.691e-3],
            [3.415e-2, 2.009e-2, 1.035e-2, 4.949e-3, 1.997e-3],
        ],
    },
    Printed {
        study: Study { modified: false, estimate: Estimate::TwoFormulas },
        numbers: [9, 11],
        errors: [
            [7.127e-5, 2.203e-7, 8.751e-10, 3.509e-12, 5.677e-14],
            [1.318e-8, 3.519e-12, 1.416e-15, 3.608e-16, 1.790e-15],
            [1.485e-8, 3.552e-12, 1.547e-15, 4.718e-16, 3.539e-15],
            [1.485e-8, 3.552e-12, 1.547e-15, 4.718e-16, 3.567e-15],
        ],
        steps: [
            [1.265e-2, 3.557e-3, 9.513e-4, 2.142e-4, 7.418e-5],
            [1.797e-2, 5.336e-3, 1.472e-3, 3.842e-4, 9.080e-5],
            [1.797e-2, 5.336e-3, 1.472e-3, 3.842e-4, 9.158e-5],
            [1.797e-2, 5.336e-3, 1.472e-3, 3.842e-4, 9.148e-5],
        ],
    },
    Printed {
        study: Study { modified: true, estimate: Estimate::TwoFormulas },
        numbers: [10, 12],
        errors: [
            [2.524e-3, 1.853e-5, 1.136e-7, 6.485e-10, 3.699e-12],
            [3.870e-5, 1.315e-7, 5.496e-10, 4.134e-12, 1.707e-14],
            [2.074e-7, 8.282e-11, 3.181e-14, 9.437e-16, 4.122e-15],
            [1.492e-8, 3.553e-12, 1.540e-15, 4.718e-16, 3.428e-15],
        ],
        steps: [
            [7.589e-3, 1.626e-3, 3.125e-4, 5.650e-5, 1.013e-6],
            [1.265e-2, 3.557e-3, 9.566e-4, 2.219e-4, 7.318e-5],
            [1.797e-2, 5.336e-3, 1.472e-3, 3.842e-4, 9.144e-5],
            [1.797e-2, 5.336e-3, 1.472e-3, 3.842e-4, 9.134e-5],
        ],
    },
];
