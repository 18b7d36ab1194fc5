//! Counts calls and loop iterations, so that a long computation can be interrupted, collected and cut into slices.
//!
//! A tick is one call or backward jump. Slices end after a fixed number of the program's own ticks, so where they fall
//! depends neither on collections nor on what the library happens to have cached.

/// Which of the two counts a call or a loop ticks. Only the program's count is independent of what the library has
/// cached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Tank {
    Program,
    Library,
}

/// The ticks between two polls.
const QUANTUM: i32 = 1 << 14;
/// The quanta of the program's ticks in one slice.
const PROGRAM_QUANTA: u32 = 1 << 6;
/// The quanta of the library's ticks in one slice. That is far more than filling any cache takes, so it only cuts loops
/// that run wholly inside the library.
const LIBRARY_QUANTA: u32 = 1 << 11;

#[derive(Clone)]
pub struct Fuel {
    /// By [`Tank`]: the ticks until the next poll.
    pub ticks: [i32; 2],
    /// Fuel that was taken away to force an early poll.
    withheld: [i32; 2],
    /// Quanta until the slice ends.
    quanta: [u32; 2],
    /// The ticks that have been spent or are left to spend.
    granted: [i64; 2],
    /// The slice ends early, because branches are likely to meet there.
    pub is_at_join: bool,
}

impl Fuel {
    /// Starts a slice of a state of this size. Larger states get longer slices, to keep the cost of packing in proportion.
    pub fn for_state(words: usize) -> Self {
        let stretch = 1 + (words >> 17) as u32;
        Self {
            ticks: [QUANTUM; 2],
            withheld: [0; 2],
            quanta: [PROGRAM_QUANTA * stretch, LIBRARY_QUANTA],
            granted: [QUANTUM.into(); 2],
            is_at_join: false,
        }
    }

    /// Makes the next tick poll.
    pub fn request_poll(&mut self) {
        for (fuel, withheld) in self.ticks.iter_mut().zip(&mut self.withheld) {
            *withheld += std::mem::take(fuel);
        }
    }

    /// Makes the program's next tick end the slice.
    pub fn request_slice(&mut self) {
        self.empty(Tank::Program);
    }

    /// Makes the library's next tick end the slice, at a join.
    pub fn request_join(&mut self) {
        self.empty(Tank::Library);
        self.is_at_join = true;
    }

    fn empty(&mut self, tank: Tank) {
        self.granted[tank as usize] = self.spent(tank) as i64;
        let tank = tank as usize;
        (self.quanta[tank], self.ticks[tank], self.withheld[tank]) = (0, 0, 0);
    }

    /// Brings the end of the slice a quantum nearer, so that a loop which mostly sleeps is looked at soon.
    pub fn skip_quantum(&mut self) {
        match &mut self.quanta[Tank::Program as usize] {
            0 | 1 => self.request_slice(),
            quanta => *quanta -= 1,
        }
    }

    /// Ends the slice after this many ticks of the program or of the library.
    pub fn end_slice_after(&mut self, ticks: i32) {
        let granted = [Tank::Program, Tank::Library].map(|tank| self.spent(tank) as i64 + i64::from(ticks));
        *self = Self { ticks: [ticks; 2], withheld: [0; 2], quanta: [0; 2], granted, is_at_join: false };
    }

    /// The ticks of one tank since the state was restored or the program was launched.
    pub fn spent(&self, tank: Tank) -> u64 {
        let tank = tank as usize;
        (self.granted[tank] - i64::from(self.ticks[tank].max(0) + self.withheld[tank])).max(0) as u64
    }

    /// Refuels after a tick that found no fuel and will be repeated. Tells whether the slice is over.
    pub fn poll(&mut self, tank: Tank) -> bool {
        for (fuel, withheld) in self.ticks.iter_mut().zip(&mut self.withheld) {
            *fuel = (*fuel).max(0) + std::mem::take(withheld);
        }
        let tank = tank as usize;
        if self.ticks[tank] > 0 {
            return false;
        }
        self.ticks[tank] = QUANTUM;
        self.granted[tank] += i64::from(QUANTUM);
        self.quanta[tank] = self.quanta[tank].saturating_sub(1);
        self.quanta[tank] == 0
    }
}
