//! Strongly connected components of a stored graph, by Pearce's variant of Tarjan's algorithm, without recursion.
//!
//! A component is finished only after every component that it reaches. The search takes 4 bytes for each state, and
//! more only for the states of unfinished components. A graph must have fewer than 2^31 states.

use super::cancel;

/// A state of a graph whose states are numbered from 0.
pub trait Vertex: Copy {
    fn index(self) -> usize;
}

impl Vertex for usize {
    #[inline]
    fn index(self) -> usize {
        self
    }
}

/// One word for each state. It is 0 until the search meets the state, then the lowest rank that the state is known to
/// reach, and last a label of 31 bits that the caller chose.
pub struct Marks(Vec<u32>);

impl Marks {
    const UNSEEN: u32 = 0;
    /// Puts labels above all ranks, so that edges into finished components lower no rank.
    const FINISHED: u32 = 1 << 31;

    /// The label of a state in a finished component.
    #[inline]
    pub fn get(&self, state: impl Vertex) -> Option<u32> {
        self.0[state.index()].checked_sub(Self::FINISHED)
    }

    #[inline]
    pub fn set(&mut self, state: impl Vertex, label: u32) {
        self.0[state.index()] = label | Self::FINISHED;
    }
}

/// A state on the current path.
struct Frame<V> {
    state: V,
    rank: u32,
    next_edge: u32,
}

/// Hands each component to `finish`, which must label every member. By then every successor outside the
/// component has its label. Members come in the order in which the search left them.
pub fn label_components<'g, V: Vertex + 'g>(
    states: usize,
    roots: impl IntoIterator<Item = V>,
    successors: impl Fn(V) -> &'g [V],
    mut finish: impl FnMut(&[V], &mut Marks),
) -> Marks {
    let mut marks = Marks(vec![Marks::UNSEEN; states]);
    let mut path = Vec::new();
    let mut waiting: Vec<V> = Vec::new();
    let mut rank = 0;
    let mut open = |state: V, marks: &mut Marks| {
        rank += 1;
        marks.0[state.index()] = rank;
        Frame { state, rank, next_edge: 0 }
    };
    for root in roots {
        if marks.0[root.index()] == Marks::UNSEEN {
            path.push(open(root, &mut marks));
        }
        while let Some(frame) = path.last_mut() {
            let edges = successors(frame.state);
            cancel::point(20);
            let mut lowest = marks.0[frame.state.index()];
            // The search comes back to the edge that it went down, to take in that state's rank.
            let unseen = edges[frame.next_edge as usize..].iter().position(|target| {
                let mark = marks.0[target.index()];
                lowest = if mark == Marks::UNSEEN { lowest } else { lowest.min(mark) };
                mark == Marks::UNSEEN
            });
            marks.0[frame.state.index()] = lowest;
            if let Some(offset) = unseen {
                frame.next_edge += offset as u32;
                let child = open(edges[frame.next_edge as usize], &mut marks);
                path.push(child);
                continue;
            }
            cancel::point(4 * edges.len());
            waiting.push(frame.state);
            if lowest == frame.rank {
                let first = waiting.iter().rposition(|state| marks.0[state.index()] < lowest).map_or(0, |at| at + 1);
                finish(&waiting[first..], &mut marks);
                waiting.truncate(first);
            }
            path.pop();
        }
    }
    marks
}
