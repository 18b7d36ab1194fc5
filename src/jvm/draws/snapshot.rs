//! Writes a state's lazy draws as words, and reads them back.
//!
//! Only what the state can still use is written, in an order that depends on nothing else.

use super::function::Function;
use super::node::{Form, Node, NodeId, Subgraph};
use super::order::{Fact, Facts, Retired, Signs};
use super::secrets::Origin;
use super::table::{Content, Draws, Place, Wanted, handle};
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
const BELOW: u32 = 3;
const APPLY: u32 = 4;

/// The first word of what is wanted, which is 0 if nothing is.
const PART: u32 = 1;
const RELATION: u32 = 2;
const RELEASE: u32 = 3;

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
        Node::Below(origin, bound) => {
            out.extend([BELOW, bound.0]);
            write_number(out, (*origin).into());
        }
        Node::Same(_) => {}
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

fn write_facts(out: &mut Vec<u32>, facts: &Facts, mut number: impl FnMut(NodeId) -> NodeId) {
    out.push(facts.0.len() as u32);
    out.extend(facts.0.iter().flat_map(|fact| [number(fact.left).0, number(fact.right).0, fact.signs.0.into()]));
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
            BELOW => self.id().and_then(|bound| Some(Node::Below(self.number()? as i64, bound)))?,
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

    fn facts(&mut self) -> Option<Facts> {
        self.list(|it| Some(Fact { left: it.id()?, right: it.id()?, signs: Signs(it.word()? as u8) })).map(Facts)
    }

    fn wanted(&mut self) -> Option<Option<Wanted>> {
        Some(match self.word()? {
            PART => Some(Wanted::Part(self.id()?, self.list(Reader::range)?)),
            RELATION => {
                let (pair, [less, equal, greater, _]) = ([self.id()?, self.id()?], self.word()?.to_le_bytes());
                Some(Wanted::Relation(pair, [less, equal, greater].map(u8::cast_signed)))
            }
            RELEASE => Some(Wanted::Release(self.id()?, self.number()? as u64)),
            _ => None,
        })
    }

    fn content(&mut self) -> Option<Content> {
        Some(match self.word()?.checked_sub(1) {
            None => Content::Text,
            Some(code) if code as usize == STORED.len() => Content::Boxed,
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
                Content::Boxed => roots.push(STORED.len() as u32 + 1),
                Content::Number(storage, node) => {
                    roots.push(STORED.iter().position(|&it| it == storage).map_or(0, |code| code as u32 + 1));
                    roots.push(excerpt.copy(&self.graph, node).0);
                }
            }
        }
        self.write_wanted(&mut roots, &mut excerpt);
        let bytes = self.bytes.iter().filter(|&&byte| self.graph.range(byte).is_some());
        let mut bytes: Vec<_> = bytes.filter_map(|&byte| Some(excerpt.copy_of(byte)?.0)).collect();
        bytes.sort_unstable();
        roots.push(bytes.len() as u32);
        roots.extend(bytes);
        let is_open = |origin: &&Origin| excerpt.has(origin.draw) && matches!(self.graph[origin.draw], Node::Draw(_));
        let origins: Vec<_> = self.origins.iter().filter(is_open).collect();
        let mut origins: Vec<_> =
            origins.iter().map(|it| [excerpt.copy(&self.graph, it.draw).0, it.site.0, it.is_seen.into()]).collect();
        origins.sort_unstable();
        roots.push(origins.len() as u32);
        roots.extend(origins.into_iter().flatten());
        let live = excerpt.graph.0.len() as u32;
        let (facts, retired) = self.sift_facts(&mut excerpt);
        write_facts(&mut roots, &facts, |node| node);
        roots.extend((!facts.0.is_empty()).then_some(live));
        self.write_witnessed(&mut roots, &mut excerpt, &retired);
        // An active table has a node.
        if excerpt.graph.0.is_empty() {
            excerpt.graph.add(Node::Real(0));
        }
        out.push(excerpt.graph.0.len() as u32);
        excerpt.graph.0.iter().for_each(|node| write_node(out, node));
        out.extend(roots);
    }

    fn write_wanted(&self, out: &mut Vec<u32>, excerpt: &mut Subgraph) {
        let mut number = |node: &NodeId| excerpt.copy(&self.graph, *node).0;
        match &self.wanted {
            None => out.push(0),
            Some(Wanted::Part(draw, parts)) => {
                out.extend([PART, number(draw), parts.len() as u32]);
                parts.iter().for_each(|&part| write_range(out, part));
            }
            Some(Wanted::Relation([x, y], answers)) => {
                let [less, equal, greater] = answers.map(i8::cast_unsigned);
                out.extend([RELATION, number(x), number(y), u32::from_le_bytes([less, equal, greater, 0])]);
            }
            Some(Wanted::Release(draw, period)) => {
                out.extend([RELEASE, number(draw)]);
                write_number(out, (*period).into());
            }
        }
    }

    /// Writes the witnesses that can still change, and the forgotten facts that they must satisfy. Witnesses that depend on
    /// each other are all kept or all dropped, so that they get their values together.
    fn write_witnessed(&self, out: &mut Vec<u32>, excerpt: &mut Subgraph, newly_retired: &[Retired]) {
        if self.witnessed.is_empty() {
            return out.push(0);
        }
        let retired: Vec<_> = self.retired.iter().chain(newly_retired).collect();
        let ends = |it: &&Retired| it.facts.0.iter().flat_map(|fact| [fact.left, fact.right]).collect();
        let groups: Vec<Vec<_>> = self.witnessed.iter().map(|it| vec![it.1]).chain(retired.iter().map(ends)).collect();
        let mut is_kept = vec![false; groups.len()];
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for (group, is_kept) in groups.iter().zip(&mut is_kept).rev() {
                if !*is_kept && group.iter().any(|&node| excerpt.shares_draw(&self.graph, node)) {
                    group.iter().for_each(|&node| _ = excerpt.copy(&self.graph, node));
                    (*is_kept, is_growing) = (true, true);
                }
            }
        }
        let (witnesses, facts) = is_kept.split_at(self.witnessed.len());
        let witnessed: Vec<_> = self.witnessed.iter().zip(witnesses).filter(|it| *it.1).map(|it| it.0).collect();
        let mut number = |node: NodeId| excerpt.copy(&self.graph, node);
        out.push(witnessed.len() as u32);
        out.extend(witnessed.iter().flat_map(|&&(index, node)| [index, number(node).0]));
        if !witnessed.is_empty() {
            out.push(facts.iter().filter(|&&is_kept| is_kept).count() as u32);
            for (Retired { draws, facts }, _) in retired.into_iter().zip(facts).filter(|it| *it.1) {
                out.push(draws.len() as u32);
                out.extend(draws.iter().map(|&draw| number(draw).0));
                write_facts(out, facts, &mut number);
            }
        }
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
    draws.wanted = reader.wanted()?;
    draws.bytes = reader.list(Reader::id)?;
    draws.origins =
        reader.list(|it| Some(Origin { draw: it.id()?, site: Tag(it.word()?), is_seen: it.word()? != 0 }))?;
    draws.facts = reader.facts()?;
    if !draws.facts.0.is_empty() {
        draws.dead = (reader.word()?..reader.nodes).map(NodeId).collect();
    }
    draws.witnessed = reader.list(|it| Some((it.word()?, it.id()?)))?;
    if !draws.witnessed.is_empty() {
        draws.retired = reader.list(|it| Some(Retired { draws: it.list(Reader::id)?, facts: it.facts()? }))?;
    }
    Some((draws, slots))
}
