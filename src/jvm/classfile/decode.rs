//! Decodes a `Code` attribute into symbolic instructions. Every jump and handler of the result leads to an instruction.
//!
//! Opcodes come in families that differ only in a kind or an operator, so they are decoded by their place in a family.

use std::rc::Rc;

use ristretto_classfile::byte_reader::ByteReader;

use super::error::{ParseError, Result};
use super::source::{Source, table};
use super::subroutines::{self, Link};
use super::{
    Access, Arithmetic, Code, Constant, Dispatch, Handler, Insn, InsnId, Kind, Name, Relation, Storage, Variable,
};

const KINDS: [Kind; 5] = [Kind::Int, Kind::Long, Kind::Float, Kind::Double, Kind::Ref];
const ELEMENTS: [Storage; 8] = {
    use Storage::{Byte, Char, Double, Float, Int, Long, Ref, Short};
    [Int, Long, Float, Double, Ref, Byte, Char, Short]
};
const OPERATORS: [Arithmetic; 5] =
    [Arithmetic::Add, Arithmetic::Sub, Arithmetic::Mul, Arithmetic::Div, Arithmetic::Rem];
const BIT_OPERATORS: [Arithmetic; 6] =
    [Arithmetic::Shl, Arithmetic::Shr, Arithmetic::Ushr, Arithmetic::And, Arithmetic::Or, Arithmetic::Xor];
const RELATIONS: [Relation; 6] = [Relation::Eq, Relation::Ne, Relation::Lt, Relation::Ge, Relation::Gt, Relation::Le];
const ACCESSES: [Access; 4] = [Access::GetStatic, Access::PutStatic, Access::GetField, Access::PutField];
const DISPATCHES: [Dispatch; 3] = [Dispatch::Virtual, Dispatch::Special, Dispatch::Static];
const PRIMITIVE_ARRAYS: [&str; 8] = ["[Z", "[C", "[F", "[D", "[B", "[S", "[I", "[J"];
const WIDE: u8 = 196;

const BAD_INSTRUCTION: ParseError = ParseError::Malformed("an instruction is not one of the JVM's");
const BAD_POSITION: ParseError = ParseError::Malformed("a jump or a handler does not lead to an instruction");

pub fn code(source: &Source, position: usize) -> Result<Code> {
    let reader = &mut source.reader(position);
    reader.skip(2)?;
    let mut code = Code { max_locals: reader.read_u16()?, ..Code::default() };
    let length = reader.read_u32()? as usize;
    if length == 0 || length > usize::from(u16::MAX) {
        return Err(ParseError::Malformed("a method's code is empty or too long"));
    }
    let mut decoder = Decoder { source, bytes: ByteReader::new(reader.read_bytes(length)?), start: 0, link: None };
    let mut ids = vec![None; length + 1];
    let mut links = Vec::new();
    while decoder.bytes.remaining() > 0 {
        let id = InsnId(code.insns.len() as u32);
        ids[decoder.bytes.position()] = Some(id);
        code.insns.push(decoder.next()?);
        links.extend(decoder.link.take().map(|link| (id, link)));
    }
    ids[length] = Some(InsnId(code.insns.len() as u32));
    let id_at = |offset: u32| ids.get(offset as usize).copied().flatten().ok_or(BAD_POSITION);
    let target_at = |offset: u32| if offset as usize == length { Err(BAD_POSITION) } else { id_at(offset) };
    for insn in &mut code.insns {
        retarget(insn, |offset| target_at(offset.0))?;
    }
    code.handlers = table(reader, |reader| {
        Ok(Handler {
            start: id_at(reader.read_u16()?.into())?,
            end: id_at(reader.read_u16()?.into())?,
            target: target_at(reader.read_u16()?.into())?,
            catches: source.optional(reader.read_u16()?, Source::class)?,
        })
    })?;
    read_debug_tables(source, reader, &mut code, |offset| id_at(offset).ok())?;
    if links.is_empty() { Ok(code) } else { subroutines::inline(&code, &links) }
}

/// Entries that point between instructions, as bytecode rewriters leave them, are dropped.
fn read_debug_tables(
    source: &Source,
    reader: &mut ByteReader,
    code: &mut Code,
    id_at: impl Fn(u32) -> Option<InsnId>,
) -> Result<()> {
    for _ in 0..reader.read_u16()? {
        let (name, contents) = source.attribute(reader)?;
        let contents = &mut ByteReader::new(contents);
        if name == b"LineNumberTable" {
            let lines = table(contents, |entry| Ok(id_at(entry.read_u16()?.into()).zip(Some(entry.read_u16()?))))?;
            code.lines.extend(lines.into_iter().flatten());
        } else if name == b"LocalVariableTable" {
            let variables = table(contents, |entry| {
                let (start, length) = (u32::from(entry.read_u16()?), u32::from(entry.read_u16()?));
                let (name, descriptor) = (source.name(entry.read_u16()?)?, source.name(entry.read_u16()?)?);
                let slot = entry.read_u16()?;
                let scope = id_at(start).zip(id_at(start + length));
                Ok(scope.map(|(start, end)| Variable { name, descriptor, slot, start, end }))
            })?;
            code.variables.extend(variables.into_iter().flatten());
        }
    }
    code.lines.sort_by_key(|line| line.0);
    code.lines.dedup_by_key(|line| line.0);
    Ok(())
}

/// Replaces each position that the instruction can jump to.
pub fn retarget(insn: &mut Insn, mut new: impl FnMut(InsnId) -> Result<InsnId>) -> Result<()> {
    match insn {
        Insn::IfZero(_, _, target) | Insn::If(_, _, target) | Insn::Goto(target) => *target = new(*target)?,
        Insn::Switch { cases, default } => {
            *default = new(*default)?;
            *cases = cases.iter().map(|&(key, target)| Ok((key, new(target)?))).collect::<Result<_>>()?;
        }
        _ => {}
    }
    Ok(())
}

/// Gives instructions whose targets are still byte offsets.
struct Decoder<'a> {
    source: &'a Source,
    bytes: ByteReader<'a>,
    /// The offset of the current instruction.
    start: usize,
    /// Set if the current instruction enters or leaves a subroutine.
    link: Option<Link>,
}

impl Decoder<'_> {
    fn next(&mut self) -> Result<Insn> {
        self.start = self.bytes.position();
        let opcode = self.bytes.read_u8()?;
        let from = |first: u8| usize::from(opcode - first);
        Ok(match opcode {
            0 => Insn::Nop,
            1..=20 => Insn::Const(self.constant(opcode)?),
            21..=25 | 54..=58 | 132 | 169 => self.local(opcode, false)?,
            26..=45 => Insn::Load(KINDS[from(26) / 4], from(26) as u16 % 4),
            46..=53 => Insn::ArrayLoad(ELEMENTS[from(46)]),
            59..=78 => Insn::Store(KINDS[from(59) / 4], from(59) as u16 % 4),
            79..=86 => Insn::ArrayStore(ELEMENTS[from(79)]),
            87 | 88 => Insn::Pop(opcode - 86),
            89..=94 => Insn::Dup { words: (opcode - 89) / 3 + 1, under: (opcode - 89) % 3 },
            95 => Insn::Swap,
            96..=115 => Insn::Arithmetic(OPERATORS[from(96) / 4], KINDS[from(96) % 4]),
            116..=119 => Insn::Negate(KINDS[from(116)]),
            120..=131 => Insn::Arithmetic(BIT_OPERATORS[from(120) / 2], KINDS[from(120) % 2]),
            133..=144 => {
                let (source, other) = (from(133) / 3, from(133) % 3);
                Insn::Convert(KINDS[source], ELEMENTS[other + usize::from(other >= source)])
            }
            145..=147 => Insn::Convert(Kind::Int, ELEMENTS[5 + from(145)]),
            148 => Insn::Compare { kind: Kind::Long, nan: 0 },
            149..=152 => Insn::Compare { kind: KINDS[2 + from(149) / 2], nan: [-1, 1][from(149) % 2] },
            153..=158 => Insn::IfZero(RELATIONS[from(153)], Kind::Int, self.near()?),
            159..=164 => Insn::If(RELATIONS[from(159)], Kind::Int, self.near()?),
            165 | 166 => Insn::If(RELATIONS[from(165)], Kind::Ref, self.near()?),
            167 | 168 | 200 | 201 => {
                self.link = matches!(opcode, 168 | 201).then_some(Link::Call);
                Insn::Goto(if opcode < 200 { self.near()? } else { self.far()? })
            }
            170 | 171 => self.switch(opcode == 170)?,
            172..=177 => Insn::Return(KINDS.get(from(172)).copied()),
            178..=181 => Insn::Field(ACCESSES[from(178)], Rc::new(self.source.member(self.bytes.read_u16()?)?)),
            182..=184 => Insn::Invoke(DISPATCHES[from(182)], Rc::new(self.source.member(self.bytes.read_u16()?)?)),
            185 => Insn::Invoke(Dispatch::Interface, Rc::new(self.source.member(self.padded_index()?)?)),
            186 => Insn::InvokeDynamic(self.source.dynamic(self.padded_index()?)?),
            187 => Insn::New(self.class()?),
            188 => {
                let name = PRIMITIVE_ARRAYS.get(usize::from(self.bytes.read_u8()?.wrapping_sub(4)));
                Insn::NewArray(Name::from(*name.ok_or(BAD_INSTRUCTION)?), 1)
            }
            189 => {
                let element = self.class()?;
                let name = if element.starts_with('[') { format!("[{element}") } else { format!("[L{element};") };
                Insn::NewArray(name.into(), 1)
            }
            190 => Insn::ArrayLength,
            191 => Insn::Throw,
            192 => Insn::CheckCast(self.class()?),
            193 => Insn::InstanceOf(self.class()?),
            194 => Insn::MonitorEnter,
            195 => Insn::MonitorExit,
            WIDE => {
                let opcode = self.bytes.read_u8()?;
                self.local(opcode, true)?
            }
            197 => match (self.class()?, self.bytes.read_u8()?) {
                (_, 0) => return Err(BAD_INSTRUCTION),
                (name, lengths) => Insn::NewArray(name, lengths),
            },
            198 | 199 => Insn::IfZero(RELATIONS[from(198)], Kind::Ref, self.near()?),
            _ => return Err(BAD_INSTRUCTION),
        })
    }

    fn constant(&mut self, opcode: u8) -> Result<Constant> {
        Ok(match opcode {
            1 => Constant::Null,
            2..=8 => Constant::Int(i32::from(opcode) - 3),
            9 | 10 => Constant::Long(i64::from(opcode - 9)),
            11..=13 => Constant::Float(f32::from(opcode - 11)),
            14 | 15 => Constant::Double(f64::from(opcode - 14)),
            16 => Constant::Int(self.bytes.read_i8()?.into()),
            17 => Constant::Int(self.bytes.read_i16()?.into()),
            18 => self.source.constant(self.bytes.read_u8()?.into())?,
            _ => self.source.constant(self.bytes.read_u16()?)?,
        })
    }

    /// An instruction that names a local, which `wide` may precede.
    fn local(&mut self, opcode: u8, wide: bool) -> Result<Insn> {
        let slot = if wide { self.bytes.read_u16()? } else { self.bytes.read_u8()?.into() };
        Ok(match opcode {
            21..=25 => Insn::Load(KINDS[usize::from(opcode - 21)], slot),
            54..=58 => Insn::Store(KINDS[usize::from(opcode - 54)], slot),
            132 if wide => Insn::Increment(slot, self.bytes.read_i16()?.into()),
            132 => Insn::Increment(slot, self.bytes.read_i8()?.into()),
            169 => {
                self.link = Some(Link::Return(slot));
                Insn::Nop
            }
            _ => return Err(BAD_INSTRUCTION),
        })
    }

    fn switch(&mut self, dense: bool) -> Result<Insn> {
        self.bytes.skip(3 - self.start % 4)?;
        let default = self.far()?;
        let cases: Rc<[_]> = if dense {
            let keys = self.bytes.read_i32()?..=self.bytes.read_i32()?;
            keys.map(|key| Ok((key, self.far()?))).collect::<Result<_>>()?
        } else {
            (0..self.bytes.read_u32()?).map(|_| Ok((self.bytes.read_i32()?, self.far()?))).collect::<Result<_>>()?
        };
        if !cases.is_sorted_by(|a, b| a.0 < b.0) {
            return Err(ParseError::Malformed("the cases of a switch are out of order"));
        }
        Ok(Insn::Switch { cases, default })
    }

    fn class(&mut self) -> Result<Name> {
        self.source.class(self.bytes.read_u16()?)
    }

    /// An index that two bytes of no use follow.
    fn padded_index(&mut self) -> Result<u16> {
        Ok((self.bytes.read_u32()? >> 16) as u16)
    }

    fn near(&mut self) -> Result<InsnId> {
        let distance = self.bytes.read_i16()?;
        self.target(distance.into())
    }

    fn far(&mut self) -> Result<InsnId> {
        let distance = self.bytes.read_i32()?;
        self.target(distance)
    }

    fn target(&self, distance: i32) -> Result<InsnId> {
        (self.start as u32).checked_add_signed(distance).map(InsnId).ok_or(BAD_POSITION)
    }
}
