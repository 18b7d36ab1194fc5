//! The reduction `order`: draws that are compared with each other carry facts in place of values.
//!
//! The draws of a state are uniform over the points of their ranges that satisfy all facts. Every choice about a draw
//! that has a fact is weighed by counting those points. Each module uses only those that are listed before it.
//!
//! | Module | Job |
//! |---|---|
//! | `system` | Ranges and facts as a small constraint system, and what follows from them |
//! | `grid`, `count` | The number of a system's solutions |
//! | `ranks` | Replaces many dead draws by a live one's rank among them |
//! | `facts`, `forget` | The facts of a state, and those that it can forget |
//! | `choices` | The choices that add a fact or narrow a draw that has one |
//! | `monotone`, `compare` | Turns a comparison of two values into one of two draws |

mod choices;
mod compare;
mod count;
mod facts;
mod forget;
mod grid;
mod monotone;
mod ranks;
mod system;

pub use self::choices::Weighings;
pub use self::count::{GENEROUS, Marginal};
pub use self::facts::{Fact, Facts, Retired};
pub use self::system::Signs;
