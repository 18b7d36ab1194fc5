//! Says which classes outside the JDK are generators, and binds their methods when they are loaded.
//!
//! A generator class gets a native for each method of its family's table, also for one that it inherits from a class
//! that is no generator. So another subclass of `BitsStreamGenerator`, say, stays ordinary code.

use super::methods;
use crate::jvm::class::{Class, Method, java_name};
use crate::jvm::classfile::{ClassDef, Member, MethodDef, flags};
use crate::jvm::natives::{Native, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    CommonsMath,
    CommonsRng,
    Colt,
    /// What `kotlin.random.Random(seed)` gives.
    KotlinSeeded,
    /// `kotlin.random.Random.Default`, which has no fields.
    KotlinDefault,
    /// Named by `--generator` or `@Ideal`. Only its drawing methods are replaced, and it keeps its fields.
    Named,
}

impl Family {
    pub const ALL: [Self; 6] =
        [Self::CommonsMath, Self::CommonsRng, Self::Colt, Self::KotlinSeeded, Self::KotlinDefault, Self::Named];

    /// Its name in the registry of natives, which no class can have.
    pub fn table(self) -> &'static str {
        match self {
            Self::CommonsMath => "[Commons Math",
            Self::CommonsRng => "[Commons RNG",
            Self::Colt => "[Colt",
            Self::KotlinSeeded => "[Kotlin, seeded",
            Self::KotlinDefault => "[Kotlin, default",
            Self::Named => "[named",
        }
    }

    /// The library that has an algorithm of this name.
    fn of_algorithm(class: &str) -> Option<Self> {
        let (package, name) = class.rsplit_once('/')?;
        match (package, name) {
            (
                "org/apache/commons/math3/random",
                "ISAACRandom" | "MersenneTwister" | "Well512a" | "Well1024a" | "Well19937a" | "Well19937c"
                | "Well44497a" | "Well44497b",
            ) => Some(Self::CommonsMath),
            ("org/apache/commons/rng/core/source32" | "org/apache/commons/rng/core/source64", _) => {
                Some(Self::CommonsRng)
            }
            ("cern/jet/random/engine", "DRand" | "MersenneTwister" | "MersenneTwister64") => Some(Self::Colt),
            ("kotlin/random", "XorWowRandom") => Some(Self::KotlinSeeded),
            ("kotlin/random", "Random$Default") => Some(Self::KotlinDefault),
            _ => None,
        }
    }
}

/// What makes a class a generator.
#[derive(Clone, Copy)]
pub struct Generator {
    pub(super) family: Family,
    /// What the report says of a named generator.
    pub(super) assumption: Option<&'static str>,
}

impl Generator {
    /// Whether a class on the class path is a generator. `named` are the arguments of `--generator`.
    ///
    /// A class that implements a named interface or abstract class is one too. An error names cause and remedy.
    pub fn of(def: &ClassDef, supertypes: &[&'static Class], named: &[String]) -> Result<Option<Self>, String> {
        let annotations = def.details.annotations().unwrap_or_default();
        let is_annotated = annotations.iter().any(|annotation| &*annotation.descriptor == "Lsurely/Ideal;");
        if is_annotated || named.iter().any(|name| rest_of(&def.name, name) == Some("")) {
            let name = java_name(&def.name);
            let inherited = supertypes.iter().flat_map(|it| it.ancestry().chain(it.all_interfaces()));
            if !inherited.flat_map(|class| &class.def.methods).chain(&def.methods).any(methods::is_draw) {
                let how = if is_annotated { "@Ideal" } else { "--generator" };
                return Err(format!(
                    "class {name} has no method that {how} can make a draw; name a class with nextInt(), \
                     nextInt(int), nextLong(), nextDouble(), nextBoolean(), next(int) or the like"
                ));
            }
            let assumption = format!("{name} is taken to be an ideal source of independent draws.");
            return Ok(Some(Self { family: Family::Named, assumption: Some(assumption.leak()) }));
        }
        let is_provider = |class: &Class| class.name() == "org/apache/commons/rng/core/BaseProvider";
        let is_algorithm = |&family: &Family| {
            family != Family::CommonsRng
                || def.flags & flags::ABSTRACT == 0 && supertypes.iter().any(|it| it.ancestry().any(is_provider))
        };
        let library = Family::of_algorithm(&def.name).filter(is_algorithm);
        let inherited = || supertypes.iter().filter(|it| !it.is_instantiable()).find_map(|it| it.generator);
        Ok(library.map(|family| Self { family, assumption: None }).or_else(inherited))
    }

    /// The native that replaces one of the class's own methods.
    pub fn native_for(self, def: &MethodDef) -> Option<Native> {
        Table::for_class(self.family.table()).find(def).filter(|_| def.body.is_some())
    }

    /// The methods that the class inherits from ordinary code, and for which it gets a native of its own.
    pub fn inherited(self, class: &'static Class) -> Vec<(&'static MethodDef, Native)> {
        let supertypes = class.ancestry().skip(1).chain(class.all_interfaces()).filter(|it| it.is_user());
        let is_inherited = |method: &&'static Method| {
            let is_redeclared =
                |own: &MethodDef| own.name == method.def.name && own.descriptor == method.def.descriptor;
            !method.has(flags::PRIVATE)
                && !method.name().starts_with('<')
                && !method.is_built_in()
                && !class.def.methods.iter().any(is_redeclared)
                && inherited_body(class, method.def).is_some_and(|found| std::ptr::eq(found, *method))
        };
        let bound = supertypes.flat_map(Class::methods).filter_map(|it| Some((it, self.native_for(it.def)?)));
        bound.filter(|(method, _)| is_inherited(method)).map(|(method, native)| (method.def, native)).collect()
    }
}

/// The method that a class would inherit if it declared none like `def`.
pub fn inherited_body(class: &'static Class, def: &MethodDef) -> Option<&'static Method> {
    let supertypes = class.parent.iter().chain(&class.interfaces);
    supertypes.filter_map(|it| it.resolve_method(&def.name, &def.descriptor)).find(|it| !it.has(flags::ABSTRACT))
}

/// What follows `prefix` in an internal class name. The prefix is as a user writes it, with dots for `/` and perhaps `$`.
pub fn rest_of<'a>(class: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = class.split_at_checked(prefix.len())?;
    let fits = |(ours, theirs): (u8, u8)| ours == theirs || theirs == b'.' && matches!(ours, b'/' | b'$');
    start.bytes().zip(prefix.bytes()).all(fits).then_some(rest)
}

/// Whether a call makes a library's generator from a seed, and does nothing else with its arguments.
pub fn takes_seed(call: &Member) -> bool {
    match (&*call.class, &*call.name) {
        ("java/util/Random" | "java/util/SplittableRandom", "<init>")
        | ("org/apache/commons/math3/random/JDKRandomGenerator", "<init>")
        | ("org/apache/commons/rng/simple/RandomSource", "create")
        | ("kotlin/random/RandomKt", "Random") => true,
        (class, name) => name == "<init>" && Family::of_algorithm(class).is_some(),
    }
}

/// Whether a class only passes draws on to its caller: a generator, or part of a library of generators.
pub fn passes_draws_on(class: &Class) -> bool {
    const LIBRARIES: [&str; 4] = ["org/apache/commons/math3/", "org/apache/commons/rng/", "cern/", "kotlin/"];
    class.generator.is_some() || LIBRARIES.iter().any(|prefix| class.name().starts_with(prefix))
}
