//! Links an instruction the first time it runs: resolves its names and gives the operation that replaces [`Op::Link`].
//!
//! A linked operation serves every state, so it assumes nothing that only the current state guarantees, unless its
//! link is [provisional](super::namespaces).

use std::cell::Cell;

use crate::jvm::class::{Class, ClassId, Method, Status, java_name};
use crate::jvm::classfile::{Access, Constant, Dispatch, Dynamic, Insn, InsnId, Member, flags};
use crate::jvm::fuel::Tank;
use crate::jvm::generate::{self, Linkage};
use crate::jvm::lower::{self, Call, CallSite, Jump, Lowered, Op, OpId, Slots, StaticSite, SwitchTable, width};
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const INCOMPATIBLE: &str = "java/lang/IncompatibleClassChangeError";

impl Vm {
    pub(super) fn link(&mut self, caller: &'static Method, lowered: &Lowered, op: OpId, slots: Slots) -> Result<Op> {
        Ok(match lowered.insn(op) {
            Insn::Const(Constant::String(text)) => self.link_literal(caller.class, text, slots)?,
            Insn::Const(Constant::Class(name)) => {
                Op::Const(slots, self.accessible_class(caller, name)?.mirror().into())
            }
            Insn::Const(constant) => {
                let linkage = generate::link_constant(caller.class, constant)?;
                self.link_generated(caller, linkage, slots)?
            }
            Insn::Field(Access::PutStatic, member) => {
                let slots = Slots { c: lowered.probes_only_store(op).into(), ..slots };
                self.link_field(caller, Access::PutStatic, member, slots)?
            }
            Insn::Field(access, member) => self.link_field(caller, *access, member, slots)?,
            Insn::Invoke(dispatch, member) => self.link_call(caller, *dispatch, member, slots)?,
            Insn::InvokeDynamic(site) => self.link_dynamic(caller, site, slots)?,
            Insn::New(name) => {
                let class = self.accessible_class(caller, name)?;
                if !class.is_instantiable() {
                    return Err(self.exception("java/lang/InstantiationError", &class.java_name()));
                }
                Op::New(slots, class)
            }
            Insn::NewArray(name, lengths) => {
                let class = self.accessible_class(caller, name)?;
                if std::iter::successors(class.component(), |class| class.component()).count()
                    < usize::from(*lengths).max(1)
                {
                    if caller.class.definition.is_some() {
                        let cause = format!("{caller} makes an array of the wrong type");
                        return Err(Trap::unsupported(super::malformed(caller.class, cause)));
                    }
                    return Err(Trap::invalid(format!(
                        "{caller} makes an array of the wrong type; recompile its class"
                    )));
                }
                if *lengths > 1 {
                    Op::NewMultiArray(Slots { c: (*lengths).into(), ..slots }, class)
                } else {
                    Op::NewArray(slots, class)
                }
            }
            // Null passes a type test without the class being loaded, and the class may be missing.
            Insn::CheckCast(_) | Insn::InstanceOf(_) if self.operand(slots.b) as u32 == 0 => {
                return self.pass_null(caller, lowered, op, slots);
            }
            Insn::CheckCast(name) => Op::CheckCast(slots, self.accessible_class(caller, name)?),
            Insn::InstanceOf(name) => Op::InstanceOf(slots, self.accessible_class(caller, name)?),
            Insn::Switch { cases, default } => {
                let jump = |target: InsnId| Jump(lowered.start_of(target).0 as i32 - op.0 as i32);
                let cases = cases.iter().map(|&(key, target)| (key, jump(target))).collect();
                Op::Switch(slots, Box::leak(Box::new(SwitchTable { cases, default: jump(*default) })))
            }
            _ => return Err(Trap::unsupported(format!("an instruction of {caller} that cannot be linked"))),
        })
    }

    /// Links a type test if its class can be loaded, and otherwise steps over it.
    fn pass_null(&mut self, caller: &Method, lowered: &Lowered, op: OpId, slots: Slots) -> Result<Op> {
        let (name, linked): (_, fn(Slots, &'static Class) -> Op) = match lowered.insn(op) {
            Insn::InstanceOf(name) => (Some(name), Op::InstanceOf),
            Insn::CheckCast(name) => (Some(name), Op::CheckCast),
            _ => (None, Op::CheckCast),
        };
        if let Some(class) = name.and_then(|name| self.known_class(caller.class, name).ok().flatten()) {
            return Ok(linked(slots, class));
        }
        self.complete_operation(0);
        Err(Trap::Resume)
    }

    /// Whether `caller` can use the class's statics in every state without a check.
    fn is_ready(&mut self, caller: &Method, class: &'static Class) -> Result<bool> {
        if class.per_state {
            return Ok(caller.class == class || !class.is_interface() && caller.class.is_subtype_of(class));
        }
        self.initialize(class)?;
        Ok(class.status.get() == Status::Done)
    }

    fn link_field(&mut self, caller: &Method, access: Access, member: &Member, slots: Slots) -> Result<Op> {
        let Some(field) = self.accessible_class(caller, &member.class)?.resolve_field(&member.name, &member.descriptor)
        else {
            return Err(self.exception("java/lang/NoSuchFieldError", &member.name));
        };
        if field.is_static() != matches!(access, Access::GetStatic | Access::PutStatic) {
            let expected = if field.is_static() { "non-static" } else { "static" };
            return Err(self.exception(
                INCOMPATIBLE,
                &format!("Expected {expected} field {}.{}", java_name(&member.class), member.name),
            ));
        }
        self.check_member(caller, field.class, (field.def.flags, &member.name, &member.descriptor))?;
        let (class, offset, wide) = (field.class, field.offset, width(field.storage.kind()) == 2);
        let ready = field.is_static() && self.is_ready(caller, class)?;
        // The salt may change from one run to the next, so an instruction that reads it stays unlinked.
        if access == Access::GetStatic
            && let Some(salt) = self.read_salt(field)
        {
            self.complete_operation(salt);
            return Err(Trap::Resume);
        }
        let may_repeat = caller.class.definition.is_some() || class.definition.is_some();
        let mut site = || {
            let new = || &*Box::leak(Box::new(StaticSite { class, offset, wide }));
            if may_repeat {
                *self.links.static_sites.entry(addresses(caller, field)).or_insert_with(new)
            } else {
                new()
            }
        };
        let store = Slots { b: (!class.has_unlogged_statics()).into(), ..slots };
        Ok(match (access, wide) {
            (Access::GetField, false) => Op::Get32(slots, offset),
            (Access::GetField, true) => Op::Get64(slots, offset),
            (Access::PutField, false) => Op::Put32(slots, offset),
            (Access::PutField, true) => Op::Put64(slots, offset),
            (Access::GetStatic, false) if ready => Op::GetStatic32(slots, class.holder, offset),
            (Access::GetStatic, true) if ready => Op::GetStatic64(slots, class.holder, offset),
            (Access::GetStatic, _) => Op::GetStaticChecked(slots, site()),
            (Access::PutStatic, false) if ready && class.per_state => Op::PutStatic32(store, class.holder, offset),
            (Access::PutStatic, true) if ready && class.per_state => Op::PutStatic64(store, class.holder, offset),
            (Access::PutStatic, _) => Op::PutStaticChecked(slots, site()),
        })
    }

    fn link_call(&mut self, caller: &'static Method, dispatch: Dispatch, member: &Member, slots: Slots) -> Result<Op> {
        if let Some(linkage) = generate::link_polymorphic(member).filter(|_| dispatch == Dispatch::Virtual) {
            return self.link_generated(caller, linkage, slots);
        }
        let mut class = self.accessible_class(caller, &member.class)?;
        let calls_super = dispatch == Dispatch::Special && &*member.name != "<init>" && !class.is_interface();
        if let Some(parent) = caller.class.parent.filter(|parent| calls_super && parent.is_subtype_of(class)) {
            class = parent;
        }
        let Some(method) = class.resolve_method(&member.name, &member.descriptor) else {
            return Err(self.exception("java/lang/NoSuchMethodError", &describe(member)));
        };
        if method.is_static() != (dispatch == Dispatch::Static) {
            let expected = if method.is_static() { "non-static" } else { "static" };
            return Err(self.exception(INCOMPATIBLE, &format!("Expecting {expected} method {}", describe(member))));
        }
        self.check_member(caller, method.class, (method.def.flags, &member.name, &member.descriptor))?;
        let (tank, call) = (lower::tank_of(caller), Call { result: slots.a, arguments: slots.b, first: slots.c });
        Ok(match dispatch {
            Dispatch::Static if self.is_ready(caller, method.class)? => Op::CallStatic(tank, call, method),
            Dispatch::Static => Op::CallChecked(tank, call, method),
            Dispatch::Special => self.direct_call(tank, call, method),
            _ if method.has(flags::PRIVATE | flags::FINAL) || class.def.flags & flags::FINAL != 0 => {
                self.direct_call(tank, call, method)
            }
            _ => {
                let site =
                    CallSite { class: Cell::new(ClassId(u32::MAX)), target: Cell::new(method), resolved: method };
                let new = || &*Box::leak(Box::new(site));
                let may_repeat = caller.class.definition.is_some() || class.definition.is_some();
                let sites = &mut self.links.call_sites;
                Op::CallVirtual(
                    tank,
                    call,
                    if may_repeat { sites.entry(addresses(caller, method)).or_insert_with(new) } else { new() },
                )
            }
        })
    }

    /// A call with one possible target, or what the target does if that is next to nothing.
    fn direct_call(&mut self, tank: Tank, call: Call, method: &'static Method) -> Op {
        let shortcut = if self.does_nothing(method) { Some(Op::Goto(Jump(1))) } else { self.getter(call, method) };
        shortcut.unwrap_or(Op::CallDirect(tank, call, method))
    }

    /// The instructions of an instance method without parameters, unless the method has a probe or a lock.
    fn unwatched_code(&mut self, method: &'static Method) -> Option<&'static [Insn]> {
        let is_plain = method.def.body.is_some() && method.native.is_none() && method.def.descriptor.starts_with("()");
        let is_plain = is_plain && !method.has(flags::SYNCHRONIZED);
        let lowered = is_plain.then(|| self.lower(method).ok())??;
        (!lowered.ops.iter().any(|op| matches!(op.get(), Op::Probe(..)))).then_some(&lowered.code.insns)
    }

    /// Whether the method is a constructor that does nothing, or only calls such a constructor of its superclass.
    fn does_nothing(&mut self, method: &'static Method) -> bool {
        match (method.name() == "<init>").then(|| self.unwatched_code(method)).flatten() {
            Some([Insn::Return(None)]) => true,
            Some([Insn::Load(_, 0), Insn::Invoke(Dispatch::Special, callee), Insn::Return(None)]) => {
                let parent = method.class.parent.filter(|parent| parent.def.name == callee.class);
                parent
                    .and_then(|it| it.declared_method(&callee.name, &callee.descriptor))
                    .is_some_and(|it| self.does_nothing(it))
            }
            _ => false,
        }
    }

    fn getter(&mut self, call: Call, method: &'static Method) -> Option<Op> {
        let [Insn::Load(_, 0), Insn::Field(Access::GetField, member), Insn::Return(Some(kind))] =
            self.unwatched_code(method)?
        else {
            return None;
        };
        let owner = match method.class.definition {
            None => self.classes.loaded(&member.class),
            Some(_) => Some(method.class).filter(|class| class.def.name == member.class),
        };
        let field = owner?.resolve_field(&member.name, &member.descriptor)?;
        let get = if width(*kind) == 2 { Op::Get64 } else { Op::Get32 };
        (!field.is_static()).then(|| get(Slots { a: call.result, b: call.first, c: 0 }, field.offset))
    }

    fn link_dynamic(&mut self, caller: &'static Method, site: &Dynamic, slots: Slots) -> Result<Op> {
        self.link_generated(caller, generate::link_site(caller.class, site), slots)
    }

    fn link_generated(&mut self, caller: &'static Method, linkage: Linkage, slots: Slots) -> Result<Op> {
        match linkage {
            Linkage::Instance(member) if !self.accessible_class(caller, &member.class)?.per_state => {
                let class = self.accessible_class(caller, &member.class)?;
                Ok(Op::Const(slots, self.singleton(class)?.into()))
            }
            Linkage::Call(member) | Linkage::Instance(member) => {
                self.link_call(caller, Dispatch::Static, &member, slots)
            }
        }
    }
}

fn addresses<Member>(caller: &Method, member: &Member) -> (usize, usize) {
    (std::ptr::from_ref(caller).addr(), std::ptr::from_ref(member).addr())
}

/// A method as HotSpot's linkage errors quote it.
fn describe(member: &Member) -> String {
    let signature = crate::jvm::classfile::Signature::parse(&member.descriptor);
    let source = |descriptor: &str| crate::jvm::class::source_name(descriptor);
    let params: Vec<_> = signature.iter().flat_map(|signature| &signature.params).map(|param| source(param)).collect();
    let result = signature.as_ref().map(|signature| source(&signature.result)).unwrap_or_default();
    format!("'{result} {}.{}({})'", java_name(&member.class), member.name, params.join(", "))
}
