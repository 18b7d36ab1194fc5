//! Decides which methods an event such as `called(Sender.send)` means.
//!
//! They are the named method and each method that a call of it can select.

use super::MethodName;
use crate::jvm::class::{Class, Method, is_api};
use crate::jvm::classfile::{Insn, flags};

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Callee {
    pub method: MethodName,
    /// Methods that override or implement it count too.
    is_virtual: bool,
    is_in_interface: bool,
    is_in_library: bool,
}

/// Whether running a method is a call of a [`Callee`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Match {
    Never,
    Always,
    /// The method's class does not implement the interface, but a subclass may, with this method.
    ByReceiver,
}

impl Callee {
    pub fn of(method: &Method, with_overrides: bool) -> Self {
        Self {
            method: MethodName::of(method),
            is_virtual: with_overrides && is_virtual(method),
            is_in_interface: method.class.is_interface(),
            is_in_library: !method.class.is_program() && !is_api(method.class.name()),
        }
    }

    pub fn matches(&self, method: &'static Method) -> Match {
        let own = &self.method;
        let class = method.class;
        if method.name() != own.name || method.has(flags::BRIDGE) || method.is_original() {
            Match::Never
        } else if class.name() == own.class {
            if *method.def.descriptor == own.descriptor { Match::Always } else { Match::Never }
        } else if !self.is_virtual || !is_virtual(method) {
            Match::Never
        } else if self.is_selected_by(class, method) {
            Match::Always
        } else if self.is_in_interface && class.def.flags & flags::FINAL == 0 {
            Match::ByReceiver
        } else {
            Match::Never
        }
    }

    /// Whether running `method` on a receiver of this class is a call.
    pub fn is(&self, method: &'static Method, receiver: Option<&'static Class>) -> bool {
        match self.matches(method) {
            Match::ByReceiver => {
                receiver.into_iter().flat_map(Class::ancestry).any(|it| self.is_selected_by(it, method))
            }
            decided => decided == Match::Always,
        }
    }

    /// Whether a call of the named method on an instance of `class` runs `method`. If generic types make their
    /// descriptors differ, it does so through a bridge.
    fn is_selected_by(&self, class: &'static Class, method: &'static Method) -> bool {
        let own = &self.method;
        let declaring = class.ancestry().chain(class.all_interfaces()).find(|it| it.name() == own.class);
        let named = declaring.and_then(|it| it.declared_method(&own.name, &own.descriptor));
        let mut selected = named.and_then(|named| class.select(named));
        // A bridge for a result type can lead to one for parameter types, and that to one for visibility.
        for _ in 0..3 {
            selected = selected.and_then(|it| if it.has(flags::BRIDGE) { behind_bridge(class, it) } else { Some(it) });
        }
        selected.is_some_and(|selected| std::ptr::eq(selected, method))
    }

    /// Whether the library's code of `outer` may make a call, which taking `outer` over would leave out.
    pub fn may_run_inside(&self, outer: &Method) -> bool {
        const BENEATH_FUNCTIONS: [&str; 5] = ["floorDiv", "getExponent", "copySign", "abs", "isNaN"];
        let MethodName { class, name, .. } = &self.method;
        let (class, name) = (class.as_str(), name.as_str());
        let is_math = |class| matches!(class, "java/lang/Math" | "java/lang/StrictMath");
        if !self.may_serve_library() || outer.is_built_in() {
            false
        } else if is_math(outer.class.name()) {
            let is_delegate = is_math(class) && class != outer.class.name() && name == outer.name();
            is_delegate || name != outer.name() && (BENEATH_FUNCTIONS.contains(&name) || name.contains("Bits"))
        } else if outer.name().ends_with("Unaligned") {
            name == "reverseBytes" || class == outer.class.name()
        } else if matches!(outer.name(), "equals" | "isBlank" | "isEmpty" | "length" | "strip" | "trim") {
            ["java/lang/", "java/util/Arrays", "java/util/Objects", "jdk/"].iter().any(|start| class.starts_with(start))
        } else {
            // A formatter or a writer uses much of the library. The calls inside the other makers of text are no events.
            outer.name().starts_with("format") || outer.name() == "write"
        }
    }

    /// Whether the library may call it for a computation of its own.
    pub fn may_serve_library(&self) -> bool {
        self.is_in_library && !self.acts_on_surroundings()
    }

    /// Whether it draws, prints, or concerns time or threads, as no computation of a number or a text does.
    fn acts_on_surroundings(&self) -> bool {
        let MethodName { class, name, .. } = &self.method;
        class.contains("Random")
            || matches!(&**name, "random" | "randomUUID" | "shuffle" | "sleep" | "println" | "exit" | "nanoTime")
    }
}

fn is_virtual(method: &Method) -> bool {
    !method.has(flags::STATIC | flags::PRIVATE) && method.name() != "<init>"
}

/// The method that a bridge calls on an instance of `class`.
fn behind_bridge(class: &'static Class, bridge: &'static Method) -> Option<&'static Method> {
    let code = bridge.def.body.as_ref()?.decode().ok()?;
    let descriptor = code.insns.iter().find_map(|insn| match insn {
        Insn::Invoke(_, target) if target.name == bridge.def.name => Some(&target.descriptor),
        _ => None,
    })?;
    let start = if *descriptor == bridge.def.descriptor { bridge.class.parent? } else { class };
    start.resolve_method(bridge.name(), descriptor)
}
