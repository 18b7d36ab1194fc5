//! The checks that keep classes of different loaders from being mistaken for each other or reaching into each other.
//!
//! The rules are those of sections 5.3.4, 5.3.5 and 5.4.4 of the JVM specification. What a name means depends on the
//! state, so they are checked in each state.

use super::blueprint::{Definition, LoaderId};
use crate::jvm::class::{Class, Method, java_name};
use crate::jvm::classfile::{ClassDef, Name, Signature, flags};
use crate::jvm::generate::Recipe;
use crate::jvm::lower::{NAMESPACE, verify};
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const ILLEGAL_ACCESS: &str = "java/lang/IllegalAccessError";
const INCOMPATIBLE: &str = "java/lang/IncompatibleClassChangeError";

impl Vm {
    /// Resolves a name for an instruction of `caller`, which may use another loader's class only if that is public.
    pub(super) fn accessible_class(&mut self, caller: &Method, name: &str) -> Result<&'static Class> {
        let class = self.resolve_for_instruction(caller.class, name)?;
        if is_foreign(caller.class, class) && class.def.flags & flags::PUBLIC == 0 {
            let message =
                format!("failed to access class {} from class {}", class.java_name(), caller.class.java_name());
            return Err(self.exception(ILLEGAL_ACCESS, &message));
        }
        Ok(class)
    }

    /// Checks that `caller` may use a member of `owner`, and that both mean the same classes by its descriptor.
    pub(super) fn check_member(
        &mut self,
        caller: &Method,
        owner: &'static Class,
        (access, name, descriptor): (u16, &str, &str),
    ) -> Result<()> {
        let from = caller.class;
        if from.loader() == owner.loader() {
            return Ok(());
        }
        let is_open = access & flags::PUBLIC != 0 || access & flags::PROTECTED != 0 && from.is_subtype_of(owner);
        if is_foreign(from, owner) && !is_open {
            let message = format!("class {} tried to access {}.{name}", from.java_name(), owner.java_name());
            return Err(self.exception(ILLEGAL_ACCESS, &message));
        }
        self.constrain(descriptor, [from.loader(), owner.loader()])
    }

    /// Requires of each method that a defined class selects what [`Self::check_member`] requires of a call.
    pub(in crate::jvm) fn constrain_overrides(&mut self, class: &'static Class) -> Result<()> {
        for supertype in class.ancestry().skip(1).chain(class.all_interfaces()) {
            let is_virtual = |it: &&Method| !it.has(flags::STATIC | flags::PRIVATE) && it.name() != "<init>";
            for method in supertype.methods().iter().filter(is_virtual) {
                let Some(selected) = class.select(method).filter(|it| it.class != supertype) else { continue };
                if method.has(flags::FINAL) && selected.class == class {
                    return Err(Trap::unsupported(super::malformed(class, format!("it overrides the final {method}"))));
                }
                if selected.class.loader() != supertype.loader() {
                    self.constrain(&method.def.descriptor, [selected.class.loader(), supertype.loader()])?;
                }
            }
        }
        Ok(())
    }

    /// Requires two loaders to agree on the classes in a descriptor, now or whenever they load them.
    fn constrain(&mut self, descriptor: &str, loaders: [LoaderId; 2]) -> Result<()> {
        let types = Signature::parse(descriptor)
            .map_or_else(|| vec![descriptor.into()], |it| [it.params, vec![it.result]].concat());
        let names = types.iter().filter_map(|it| it.trim_start_matches('[').strip_prefix('L')?.strip_suffix(';'));
        // No loader can define a class in `java`.
        for name in names.filter(|name| !name.starts_with("java/")) {
            let known = [self.known_to(loaders[0], name)?, self.known_to(loaders[1], name)?];
            if known[0].is_none() || known[0] != known[1] {
                // The state changes, so no link that passes through here may serve another state.
                self.links.depend_on_state();
                let name = self.new_string(&java_name(name))?;
                let arguments = [name.into(), loaders[0].0.into(), loaders[1].0.into()];
                self.call_named(NAMESPACE, "constrain", "(Ljava/lang/String;II)V", &arguments)?;
            }
        }
        Ok(())
    }

    /// Verifies all the code of a defined class, except for what depends on the meaning of names. Gives the pairs of
    /// names of which the first must be a subclass of the second, unless the second is an interface.
    pub(in crate::jvm) fn required_assignments(&mut self, class: &'static Class) -> Result<&'static [[Name; 2]]> {
        let Some(Definition { assignments, .. }) = class.definition.as_deref() else { return Ok(&[]) };
        if let Some(known) = assignments.get() {
            return Ok(known);
        }
        let mut pairs: Vec<[Name; 2]> = Vec::new();
        // The code that makes or calls a handle is the machine's own, and takes its receiver as an `Object`.
        let is_trusted = Recipe::parse(class.name()).is_some_and(|recipe| recipe.is_for_handles());
        for method in class.methods().iter().filter(|it| it.def.body.is_some() && !it.is_built_in() && !is_trusted) {
            let code = &self.lower(method)?.code;
            let caught = code.handlers.iter().filter_map(|handler| handler.catches.clone());
            pairs.extend(caught.map(|name| [name, "java/lang/Throwable".into()]));
            let mut note = |from: &str, to: &str| {
                pairs.push([from.into(), to.into()]);
                true
            };
            let malformed = |cause| super::malformed(class, format!("in method {}, {cause}", method.name()));
            verify(method, code, &mut note).map_err(|cause| Trap::unsupported(malformed(cause)))?;
        }
        pairs.sort_unstable();
        pairs.dedup();
        Ok(assignments.get_or_init(|| pairs))
    }

    /// Throws what HotSpot throws if a new class of `loader` may not have these supertypes, the superclass first.
    pub(in crate::jvm) fn check_supertypes(
        &mut self,
        def: &ClassDef,
        loader: LoaderId,
        supertypes: &[&'static Class],
    ) -> Result<()> {
        let own = java_name(&def.name);
        let package = def.name.rsplit_once('/').map_or("", |(package, _)| package);
        for (index, supertype) in supertypes.iter().enumerate() {
            let (name, is_interface) = (supertype.java_name(), supertype.is_interface());
            let is_neighbour = supertype.loader() == loader && supertype.module.is_none();
            let permits = |names: Vec<Name>| is_neighbour && names.contains(&def.name);
            let (error, message) = if index == 0 && is_interface {
                (INCOMPATIBLE, format!("class {own} has interface {name} as super class"))
            } else if index > 0 && !is_interface {
                (INCOMPATIBLE, format!("class {own} can not implement {name}, because it is not an interface"))
            } else if supertype.def.flags & flags::FINAL != 0 {
                (INCOMPATIBLE, format!("class {own} cannot inherit from final class {name}"))
            } else if !supertype.def.details.permitted_subclasses().is_none_or(permits) {
                let verb = if is_interface { "implement sealed interface" } else { "inherit from sealed class" };
                (INCOMPATIBLE, format!("class {own} cannot {verb} {name}"))
            } else if supertype.def.flags & flags::PUBLIC == 0 && !(is_neighbour && supertype.package() == package) {
                let role = if is_interface { "superinterface" } else { "superclass" };
                (ILLEGAL_ACCESS, format!("class {own} cannot access its {role} {name}"))
            } else {
                continue;
            };
            return Err(self.exception(error, &message));
        }
        Ok(())
    }
}

/// Whether `from` is the program's code and `class` belongs to another loader, and so to another run-time package.
fn is_foreign(from: &Class, class: &Class) -> bool {
    from.loader() != class.loader() && from.is_user() && !class.name().contains('.')
}
