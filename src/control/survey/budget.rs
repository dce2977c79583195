//! The bound on the work that goes into switches that turn out to be harmless.
//!
//! Each class has an account, which the solver's own evaluations fill and searches draw on. A class
//! whose account is empty is left to the error test for a while. So thousands of kinks on a grid
//! cost little, and do not hide a pulse of another class.

use crate::scalar::watch::Classes;

/// What one of the solver's evaluations earns.
const INCOME: u16 = 3;
/// What an evaluation costs, which keeps a search below 30% of the solver's own evaluations.
const PRICE: u16 = 10;
/// The same in a model of more than [`LARGE`] unknowns, which is likely a grid with a kink in each
/// cell, and may take few steps in all: 6%.
const GRID_PRICE: u16 = 50;
const LARGE: usize = 24;
/// The same where many switches are in doubt, and a search would hardly get anywhere: 3%.
const CROWD_PRICE: u16 = 100;
/// Switches at more places than this are a crowd, in a small model and in a large one.
const CROWD: [u32; 2] = [8, 3];
/// The most that an account holds: enough to pass some 20 harmless switches in one step.
const SAVINGS: u16 = 200 * PRICE;
const ADVANCE: u16 = 50 * PRICE;
/// Lone branches in time cost only this, since a schedule or a table may have thousands that do
/// nothing before the one that does. Their account is as large as can be.
const SCHEDULE_PRICE: u16 = 1;
/// What a crowd of those costs, in proportion to that account.
const SCHEDULE_CROWD_PRICE: u16 = 2000;

/// The sign of a divisor is always watched, and has no account.
const ACCOUNTS: usize = Classes::COUNT - 1;

#[derive(Clone, Copy)]
pub struct Budget {
    accounts: [u16; ACCOUNTS],
    /// The count of evaluations that has been paid for, modulo 2¹⁶.
    paid: u16,
}

const fn savings(account: usize) -> u16 {
    if Classes::nth(account).meets(Classes::BRANCH_IN_TIME) { u16::MAX } else { SAVINGS }
}

impl Budget {
    pub const FULL: Self = {
        let (mut accounts, mut account) = ([0; ACCOUNTS], 0);
        while account < ACCOUNTS {
            accounts[account] = savings(account);
            account += 1;
        }
        Self { accounts, paid: 0 }
    };

    /// Pays in what the solver's evaluations have earned, now that they number `evaluations`.
    #[inline]
    pub fn earn(&mut self, evaluations: u64) {
        let income = ((evaluations as u16).wrapping_sub(self.paid)).saturating_mul(INCOME);
        for (account, balance) in self.accounts.iter_mut().enumerate() {
            *balance = balance.saturating_add(income).min(savings(account));
        }
    }

    /// Passes over the evaluations of a search.
    #[inline]
    pub fn earn_nothing(&mut self, evaluations: u64) {
        self.paid = evaluations as u16;
    }

    /// Charges some evaluations to the `classes`, with so many of their switches in doubt among so
    /// many unknowns.
    pub fn charge(&mut self, classes: Classes, (doubts, unknowns): (u32, usize), evaluations: u16) {
        let crowd = CROWD[usize::from(unknowns > LARGE)];
        for (account, balance) in self.accounts.iter_mut().enumerate() {
            let class = Classes::nth(account);
            let price = match (class == Classes::BRANCH_IN_TIME, doubts > crowd) {
                _ if !class.meets(classes) => 0,
                (false, false) if unknowns > LARGE => GRID_PRICE,
                (false, false) => PRICE,
                (false, true) => CROWD_PRICE,
                (true, false) => SCHEDULE_PRICE,
                (true, true) => SCHEDULE_CROWD_PRICE,
            };
            *balance = balance.saturating_sub(price.saturating_mul(evaluations));
        }
    }

    /// Gives a step that is far longer than the one that emptied an account enough to find a pulse.
    /// Such a step may hide one, and it takes many ordinary steps to get so far.
    pub fn advance(&mut self) {
        self.accounts.iter_mut().for_each(|balance| *balance = ADVANCE.max(*balance));
    }

    /// Fills the accounts of classes in which a search has paid off, or is needed.
    pub fn reward(&mut self, classes: Classes) {
        for (account, balance) in self.accounts.iter_mut().enumerate() {
            if Classes::nth(account).meets(classes) {
                *balance = savings(account);
            }
        }
    }

    /// The classes whose accounts are empty.
    #[inline]
    pub fn spent(&self) -> Classes {
        let empty = (0..ACCOUNTS).filter(|&account| self.accounts[account] == 0);
        empty.fold(Classes::NONE, |classes, account| classes | Classes::nth(account))
    }
}
