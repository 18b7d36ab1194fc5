//! Writes a state's lazy draws as words, and reads them back.
//!
//! Only what the state can still use is written, in an order that depends on nothing else.

use super::function::Function;
use super::node::{Form, Node, NodeId, Subgraph};
use super::secrets::Origin;
use super::table::{Content, Draws, Place, handle};
use crate::jvm::classfile::{Kind, Storage};
use crate::jvm::heap::Ref;
use crate::jvm::lower::Slot;
use crate::jvm::range::{Law, Range};
use crate::jvm::threads::Tag;
use crate::jvm::vm::Vm;

const LAWS: [Law; 5] = [Law::Whole, Law::Float, Law::Double, Law::Gaussian, Law::Exponential];
/// What a place can hold, after text.
const STORED: [Storage; 5] = [Storage::Byte, Storage::Int, Storage::Long, Storage::Float, Storage::Double];

/// The first word of a node. That of a function follows the last.
const DRAW: u32 = 0;
const REAL: u32 = 1;
const SUM: u32 = 2;
const APPLY: u32 = 3;

/// A live slot, by the depth of its frame, and what it holds.
pub type LiveSlot = (usize, Slot, u64);

fn write_number(out: &mut Vec<u32>, number: i128) {
    let zigzag = (number << 1 ^ number >> 127) as u128;
    let words = (128 - zigzag.leading_zeros()).div_ceil(32);
    out.push(words);
    out.extend((0..words).map(|word| (zigzag >> (32 * word)) as u32));
}

fn write_range(out: &mut Vec<u32>, range: Range) {
    out.push(range.law as u32);
    write_number(out, range.low.into());
    write_number(out, range.high.into());
}

fn write_node(out: &mut Vec<u32>, node: &Node) {
    match node {
        Node::Draw(range) => {
            out.push(DRAW);
            write_range(out, *range);
        }
        Node::Real(bits) => out.extend([REAL, *bits as u32, (bits >> 32) as u32]),
        Node::Sum(form) => {
            out.extend([SUM, form.terms.len() as u32]);
            write_number(out, form.constant);
            for &(factor, term) in &form.terms {
                write_number(out, factor);
                out.push(term.0);
            }
        }
        Node::Apply(function, [x, y]) => out.extend([APPLY + function.index() as u32, x.0, y.0]),
    }
}

struct Reader<'a> {
    words: &'a [u32],
    /// How many nodes have been read.
    nodes: u32,
}

impl Reader<'_> {
    fn word(&mut self) -> Option<u32> {
        self.words.split_off_first().copied()
    }

    fn list<T, List: FromIterator<T>>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<List> {
        (0..self.word()?).map(|_| item(self)).collect()
    }

    fn id(&mut self) -> Option<NodeId> {
        self.word().filter(|&index| index < self.nodes).map(NodeId)
    }

    fn number(&mut self) -> Option<i128> {
        let count = self.word()? as usize;
        let zigzag = self.words.split_off(..count)?.iter().rev().fold(0, |high, &low| high << 32 | u128::from(low));
        Some((zigzag >> 1) as i128 ^ -((zigzag & 1) as i128))
    }

    fn range(&mut self) -> Option<Range> {
        Some(Range { law: *LAWS.get(self.word()? as usize)?, low: self.number()? as i64, high: self.number()? as i64 })
    }

    fn node(&mut self) -> Option<Node> {
        let node = match self.word()? {
            DRAW => Node::Draw(self.range()?),
            REAL => Node::Real(u64::from(self.word()?) | u64::from(self.word()?) << 32),
            SUM => {
                let (count, constant) = (self.word()?, self.number()?);
                let terms = (0..count).map(|_| Some((self.number()?, self.id()?))).collect::<Option<_>>()?;
                Node::Sum(Form { constant, terms })
            }
            code => Node::Apply(Function::ALL.get((code - APPLY) as usize)?.0, [self.id()?, self.id()?]),
        };
        self.nodes += 1;
        Some(node)
    }

    fn content(&mut self) -> Option<Content> {
        Some(match self.word()?.checked_sub(1) {
            None => Content::Text,
            Some(storage) => Content::Number(*STORED.get(storage as usize)?, self.id()?),
        })
    }
}

impl Draws {
    /// The places of the heap, for packing to choose the live ones from.
    pub(in crate::jvm) fn places(&self) -> &[(Place, Content)] {
        &self.places
    }

    /// Writes the table, unless nothing is left of it. Each place is given with the code of its object.
    pub(in crate::jvm) fn write(&self, out: &mut Vec<u32>, slots: &[LiveSlot], places: &[((u32, u32), Content)]) {
        if slots.is_empty() && places.is_empty() && self.wanted.is_none() {
            return;
        }
        let (mut excerpt, mut roots) = (Subgraph::default(), vec![slots.len() as u32]);
        for &(depth, slot, bits) in slots {
            let node = self.node(bits).map_or(0, |node| excerpt.copy(&self.graph, node).0);
            roots.extend([depth as u32, slot.into(), node]);
        }
        roots.push(places.len() as u32);
        for &((object, offset), content) in places {
            roots.extend([object, offset]);
            match content {
                Content::Text => roots.push(0),
                Content::Number(storage, node) => {
                    roots.push(STORED.iter().position(|&it| it == storage).map_or(0, |code| code as u32 + 1));
                    roots.push(excerpt.copy(&self.graph, node).0);
                }
            }
        }
        roots.push(self.wanted.is_some().into());
        if let Some((draw, parts)) = &self.wanted {
            roots.extend([excerpt.copy(&self.graph, *draw).0, parts.len() as u32]);
            parts.iter().for_each(|&part| write_range(&mut roots, part));
        }
        let can_change = |entry: &&(u32, NodeId)| self.graph.form(entry.1).terms.iter().any(|term| excerpt.has(term.1));
        let witnessed: Vec<_> = self.witnessed.iter().filter(can_change).collect();
        roots.push(witnessed.len() as u32);
        for &(index, node) in witnessed {
            roots.extend([index, excerpt.copy(&self.graph, node).0]);
        }
        let is_open = |origin: &&Origin| excerpt.has(origin.draw) && matches!(self.graph[origin.draw], Node::Draw(_));
        let origins: Vec<_> = self.origins.iter().filter(is_open).collect();
        let mut origins: Vec<_> =
            origins.iter().map(|it| [excerpt.copy(&self.graph, it.draw).0, it.site.0, it.is_seen.into()]).collect();
        origins.sort_unstable();
        roots.push(origins.len() as u32);
        roots.extend(origins.into_iter().flatten());
        // An active table has a node.
        if excerpt.graph.0.is_empty() {
            excerpt.graph.add(Node::Real(0));
        }
        out.push(excerpt.graph.0.len() as u32);
        excerpt.graph.0.iter().for_each(|node| write_node(out, node));
        out.extend(roots);
    }
}

impl Vm {
    /// The live slots whose bits pass a test.
    pub(super) fn live_slots(&self, test: impl Fn(u64) -> bool) -> Vec<LiveSlot> {
        let (frames, mut held) = (self.thread.stack.frames(), Vec::new());
        for (depth, frame) in frames.iter().enumerate() {
            let Some((lowered, op)) = frame.position() else { continue };

            let live = lowered.live(op, self.thread.stack.phase(depth));
            let numbers = live.iter().filter(|typed| typed.1 != Kind::Ref);
            held.extend(
                numbers.map(|&(slot, _)| (depth, slot, self.thread.stack.slot(frame, slot))).filter(|it| test(it.2)),
            );
        }
        held
    }

    /// Zeroes the live slots that hold handles, so that the frames can be packed, and gives them.
    pub(in crate::jvm) fn lift_handles(&mut self) -> Vec<LiveSlot> {
        let held = self.live_slots(|slot| self.state.draws.is_lazy(slot));
        self.put_slots(held.iter().map(|&(depth, slot, _)| (depth, slot, 0)));
        held
    }

    pub(in crate::jvm) fn put_slots(&mut self, slots: impl IntoIterator<Item = LiveSlot>) {
        for (depth, slot, bits) in slots {
            if let Some(frame) = self.thread.stack.frames().get(depth).copied() {
                self.thread.stack.set_slot(&frame, slot, bits);
            }
        }
    }
}

/// Reads what [`Draws::write`] wrote. `object` decodes a reference.
pub fn read(words: &[u32], object: impl Fn(u32) -> Option<Ref>) -> Option<(Draws, Vec<LiveSlot>)> {
    let mut reader = Reader { words, nodes: 0 };
    let mut draws = Draws::default();
    draws.graph.0 = reader.list(Reader::node)?;
    let slots = reader.list(|it| Some((it.word()? as usize, it.word()? as Slot, handle(it.id()?))))?;
    draws.places = reader.list(|it| Some(((object(it.word()?)?, it.word()?), it.content()?)))?;
    draws.places.sort_unstable_by_key(|entry| entry.0);
    draws.wanted = reader.list::<_, Vec<_>>(|it| Some((it.id()?, it.list(Reader::range)?)))?.pop();
    draws.witnessed = reader.list(|it| Some((it.word()?, it.id()?)))?;
    draws.origins =
        reader.list(|it| Some(Origin { draw: it.id()?, site: Tag(it.word()?), is_seen: it.word()? != 0 }))?;
    Some((draws, slots))
}
