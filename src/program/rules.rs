//! Reads a protocol from a class with `@EverySize`: what each `@Rule` can make of each tuple of enum constants.
//!
//! Every rule is run on every tuple, so its list of moves is complete, or reading fails.

use std::sync::Arc;

use super::rule_runner::{Fault, RuleRunner};
use crate::jvm::class::{Class, Method, source_name};
use crate::jvm::classfile::{Annotation, Details, Element, flags};
use crate::jvm::classpath::ClassPath;
use crate::jvm::{Settings, Stops, Vm};
use crate::support::meter::Meter;

/// The most tuples of one rule.
const TUPLE_LIMIT: usize = 1 << 20;

/// A protocol as its class gives it. The state of a process is an index into `states`.
pub struct Rules {
    pub states: Vec<String>,
    pub initial: String,
    pub bad: String,
    pub is_ring: bool,
    pub rules: Vec<Rule>,
    pub assumptions: Vec<String>,
}

pub struct Rule {
    pub name: String,
    /// Each move is the states of some neighbours, and states that they can have next.
    pub moves: Vec<(Vec<usize>, Vec<usize>)>,
}

/// An error names the cause and the remedy.
pub fn read(classes: Arc<ClassPath>, name: &str, settings: Settings, meter: &Meter) -> Result<Rules, String> {
    let mut vm = Vm::boot(classes, settings, Stops::default()).map_err(|error| error.to_string())?;
    let class = vm.class(&name.replace('.', "/")).map_err(|trap| vm.describe(&trap))?;
    let every_size = annotation(&class.def.details, "Lsurely/EverySize;")?.ok_or_else(|| {
        format!("class {name} has no @EverySize; add `@EverySize(initial = \"TOKEN IDLE*\", bad = \".* TOKEN .* TOKEN .*\")`")
    })?;
    let methods = rule_methods(class)?;
    let Some(&first) = methods.first() else {
        return Err(format!(
            "class {name} has no @Rule; mark a method such as `static Node[] pass(Node left, Node right)`"
        ));
    };
    let node = node_class(&mut vm, first)?;
    let arities = methods.iter().map(|method| arity(method, node)).collect::<Result<Vec<_>, _>>()?;
    let constants: Vec<_> = node.fields().iter().filter(|field| field.def.flags & flags::ENUM != 0).collect();
    let states: Vec<_> = constants.iter().map(|field| field.def.name.to_string()).collect();
    let mut runner = RuleRunner::new(vm, vec![node, class], constants, meter);
    let mut rules = Vec::new();
    for (method, arity) in methods.into_iter().zip(arities) {
        let tuples = states.len().checked_pow(arity as u32).filter(|&tuples| tuples <= TUPLE_LIMIT);
        let tuples = tuples
            .ok_or_else(|| format!("the rule {method} has more than {TUPLE_LIMIT} cases; give it fewer parameters"))?;
        let mut moves = Vec::new();
        for number in 0..tuples {
            let digit = |place: usize| number / states.len().pow(place as u32) % states.len();
            let before: Vec<_> = (0..arity).rev().map(digit).collect();
            let results =
                runner.results(method, &before).map_err(|fault| complaint(&fault, method, &before, &states))?;
            moves.extend(results.into_iter().map(|after| (before.clone(), after)));
        }
        rules.push(Rule { name: method.name().to_owned(), moves });
    }
    let text = |key| every_size.string(key).unwrap_or_default().to_owned();
    let is_ring = matches!(every_size.get("topology"), Some(Element::Enum(name)) if &**name == "RING");
    Ok(Rules { states, initial: text("initial"), bad: text("bad"), is_ring, rules, assumptions: runner.assumptions() })
}

fn annotation(details: &Details, descriptor: &str) -> Result<Option<Annotation>, String> {
    let all =
        details.annotations().map_err(|error| format!("cannot read an annotation: {error}; recompile its class"))?;
    Ok(all.into_iter().find(|annotation| &*annotation.descriptor == descriptor))
}

fn rule_methods(class: &'static Class) -> Result<Vec<&'static Method>, String> {
    let mut rules = Vec::new();
    for method in class.ancestry().filter(|class| class.is_program()).flat_map(Class::methods) {
        rules.extend(annotation(&method.def.details, "Lsurely/Rule;")?.map(|_| method));
    }
    Ok(rules)
}

fn node_class(vm: &mut Vm, rule: &Method) -> Result<&'static Class, String> {
    let remedy = "give it one parameter for each neighbour, whose type is the enum of the processes' states";
    let unfit = || format!("the rule {rule} does not take constants of an enum; {remedy}");
    let first = rule.signature().and_then(|signature| signature.params.first()).ok_or_else(unfit)?;
    let class = vm.class_with_descriptor(first).map_err(|trap| vm.describe(&trap))?;
    if class.def.flags & flags::ENUM == 0 { Err(unfit()) } else { Ok(class) }
}

/// The number of neighbours that a rule looks at.
fn arity(rule: &Method, node: &Class) -> Result<usize, String> {
    let one = node.descriptor();
    let fitting = rule.signature().filter(|signature| {
        let (params, result) = (&signature.params, &*signature.result);
        let returns_states = result == format!("[{one}") || result == one && params.len() == 1;
        rule.is_static() && returns_states && !params.is_empty() && params.iter().all(|param| **param == one)
    });
    fitting.map(|signature| signature.params.len()).ok_or_else(|| {
        let (node, name) = (source_name(&one), rule.name());
        let node = node.rsplit(['.', '$']).next().unwrap_or_default();
        format!(
            "the rule {rule} has the wrong shape; declare it like `static {node}[] {name}({node} left, {node} right)`"
        )
    })
}

fn complaint(fault: &Fault, rule: &Method, before: &[usize], states: &[String]) -> String {
    let arguments: Vec<_> = before.iter().map(|&state| states[state].as_str()).collect();
    let call = format!("the rule {rule}({})", arguments.join(", "));
    match fault {
        Fault::Initialization(what) => {
            format!("initialising the classes of the rule {rule} {what}; keep their static initialisers simple")
        }
        Fault::Throws(exception) => format!("{call} throws {exception}; return null where a rule does not apply"),
        Fault::Shares(what) => {
            format!("{call} touches shared state: it {what}; keep all state in the processes' enum")
        }
        Fault::Unexplored(reason) => format!("{call} cannot be fully explored: {reason}"),
        Fault::Misfit(what) => format!("{call} returns {what}; return one state for each parameter, or null"),
    }
}
