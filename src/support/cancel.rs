//! Abandons a computation whose budget is spent, however deep in its loops it is.
//!
//! Long loops call [`point`]. Within a [`scope`] whose watch objects, that unwinds the stack to the scope, which frees
//! all that the computation holds and leaves no half-made result that could be taken for a whole one. Outside any scope
//! a point does nothing. So the work in a scope must only read what outlives it, or leave that valid at every point.

use std::cell::{Cell, RefCell};
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::process::{Child, ExitStatus};
use std::time::Duration;

use super::meter::Spent;

/// The watches are asked after this much work. A unit of work is about a nanosecond.
const STRIDE: usize = 1 << 19;
/// A scope's watch is first asked after this many strides, so a small problem gets its answer whatever the budget.
const FREE_STRIDES: u32 = 24;
/// How long a wait for something else sleeps between two points.
pub const NAP: Duration = Duration::from_millis(2);

struct Scope {
    watch: Box<dyn Fn() -> Option<Spent>>,
    free_strides: u32,
}

/// The payload of the unwinding.
struct Cancelled(Spent);

thread_local! {
    /// The scopes that this thread is in, the outermost first.
    static SCOPES: RefCell<Vec<Scope>> = const { RefCell::new(Vec::new()) };
    /// The work since the last stride ended.
    static WORK: Cell<usize> = const { Cell::new(0) };
}

/// Does `work`, unless at one of its points `watch` objects, or the watch of a scope around this one does.
pub fn scope<T>(watch: impl Fn() -> Option<Spent> + 'static, work: impl FnOnce() -> T) -> Result<T, Spent> {
    SCOPES.with_borrow_mut(|scopes| scopes.push(Scope { watch: Box::new(watch), free_strides: FREE_STRIDES }));
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    SCOPES.with_borrow_mut(Vec::pop);
    outcome.map_err(|payload| match payload.downcast::<Cancelled>() {
        Ok(cancelled) => cancelled.0,
        Err(panic) => panic::resume_unwind(panic),
    })
}

/// Notes about this many nanoseconds of work, after which the computation may be abandoned.
#[inline]
pub fn point(work: usize) {
    let total = WORK.get().saturating_add(work);
    WORK.set(total);
    if total >= STRIDE {
        ask_watches();
    }
}

#[cold]
fn ask_watches() {
    let strides = u32::try_from(WORK.replace(0) / STRIDE).unwrap_or(u32::MAX);
    let ask = |scope: &mut Scope| {
        scope.free_strides = scope.free_strides.saturating_sub(strides);
        (scope.free_strides == 0).then(|| (scope.watch)()).flatten()
    };
    // A build whose panics abort cannot unwind, and so finishes its work.
    if let Some(spent) = SCOPES.with_borrow_mut(|scopes| scopes.iter_mut().find_map(ask))
        && cfg!(panic = "unwind")
    {
        panic::resume_unwind(Box::new(Cancelled(spent)));
    }
}

/// A stable sort of values that are slow to compare, with a point at each comparison.
pub fn sort_by<T>(values: &mut [T], compare: impl Fn(&T, &T) -> std::cmp::Ordering) {
    values.sort_by(|one, other| {
        point(50);
        compare(one, other)
    });
}

/// A point after a [`NAP`].
pub fn napped() {
    point(NAP.as_nanos() as usize);
}

/// Waits for a process, and kills it if the wait is abandoned.
pub fn wait_for(child: Child) -> io::Result<ExitStatus> {
    struct Killer(Child);
    impl Drop for Killer {
        fn drop(&mut self) {
            // Neither does anything once the process has been waited for.
            _ = self.0.kill();
            _ = self.0.wait();
        }
    }
    let mut process = Killer(child);
    loop {
        if let Some(status) = process.0.try_wait()? {
            return Ok(status);
        }
        std::thread::sleep(NAP);
        napped();
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;

    fn endless() {
        loop {
            point(1000);
        }
    }

    #[test]
    fn abandoned_work_is_dropped_and_small_work_is_finished() {
        let held = Rc::new(());
        let work = || {
            let _copy = Rc::clone(&held);
            endless();
        };
        assert_eq!(scope(|| Some(Spent::Time), work), Err(Spent::Time));
        assert_eq!(Rc::strong_count(&held), 1);
        assert_eq!(scope(|| Some(Spent::Time), || point(STRIDE)), Ok(()));
        point(usize::MAX);
    }

    #[test]
    fn an_inner_scope_obeys_the_outer_watch_and_not_the_other_way_round() {
        assert_eq!(scope(|| Some(Spent::Memory), || scope(|| None, endless)), Ok(Err(Spent::Memory)));
        let goes_on = || (scope(|| Some(Spent::Time), endless), point(usize::MAX)).0;
        assert_eq!(scope(|| None, goes_on), Ok(Err(Spent::Time)));
    }

    #[test]
    fn a_real_panic_passes_through() {
        let outcome = panic::catch_unwind(|| scope(|| None, || panic::resume_unwind(Box::new(7))));
        assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&7));
    }
}
