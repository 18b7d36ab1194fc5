//! Collects what a search must watch, and gives each proposition its atom.
//!
//! Propositions that are spelt alike, on the same class, share one atom.

use rustc_hash::FxHashMap;

use super::annotations::AnnotationScan;
use super::initialization::NamedClass;
use super::jpf::{self, Label};
use super::{
    Annotated, Callee, Condition, Event, FinalValue, MethodName, Naming, ResultTest, Source, Trigger, Watches,
};
use crate::jvm::class::{Method, java_name};
use crate::jvm::heap::Heap;
use crate::jvm::{Classes, Seeded};
use crate::logic::{
    BinaryOp, Diagnostic, Expr, Formula, Name, Proposition, PropositionKind, Span, nearest, parse_expr,
};
use crate::program::term::{Compiler, Initializer, Reads, Scope, Term};
use crate::program::{ProgramSpec, entry};
use crate::pts::{AtomId, AtomKind};

pub struct Watchlist {
    classes: Classes,
    heap: Heap,
    pub(super) main: String,
    entry: MethodName,
    scan: AnnotationScan,
    /// Each with whether it is being watched.
    labellers: Vec<(Label, bool)>,
    /// By the printed form of a proposition, with the class that it was written on.
    resolved: FxHashMap<String, AtomId>,
    named: Vec<NamedClass>,
    generators_are_ideal: bool,
    is_test: bool,
    pub(super) watches: Watches,
    pub(super) warnings: Vec<String>,
}

impl Watchlist {
    /// Reads the program's annotations. Each of `labellers` is a class of jpf-label and one item of its list. An error
    /// names the cause and the remedy.
    pub fn new(spec: &ProgramSpec, labellers: &[(String, String)]) -> Result<Self, String> {
        let mut heap = Heap::new().map_err(|error| crate::jvm::BootError::from(error).to_string())?;
        let mut classes = Classes::new(spec.class_path.clone(), &mut heap).map_err(|error| error.to_string())?;
        let (class, method) = entry::find(&mut classes, &mut heap, spec)?;
        let inherited: Vec<_> = class.ancestry().map(|class| class.name()).collect();
        // A test includes its overloads, and the methods that it overrides lend it nothing.
        let mut entries = vec![method];
        for other in class.ancestry().flat_map(|class| class.methods()).filter(|_| spec.test.is_some()) {
            if other.name() == method.name() && entries.iter().all(|known| known.def.descriptor != other.def.descriptor)
            {
                entries.push(other);
            }
        }
        let scan = AnnotationScan::of(&spec.class_path, class.name(), &inherited, &entries)?;
        let (main, entry) = (class.name().to_owned(), MethodName::of(method));
        let (labels, resolved, named, watches, warnings) = Default::default();
        let generators_are_ideal = spec.settings.seeded == Seeded::Ideal;
        let mut list = Self {
            classes,
            heap,
            main,
            entry,
            scan,
            labellers: labels,
            resolved,
            named,
            generators_are_ideal,
            is_test: spec.test.is_some(),
            watches,
            warnings,
        };
        for (labeller, item) in labellers {
            match jpf::labels(&mut list.scope(&[]), labeller, item) {
                Ok(labels) => list.labellers.extend(labels.into_iter().map(|label| (label, false))),
                Err(cause) => list.warnings.push(format!("label.{labeller} ignores `{item}`: {cause}")),
            }
        }
        Ok(list)
    }

    /// Every `@Property` in source order, and then every `@Ctl`.
    pub fn annotated(&self) -> Vec<Annotated> {
        self.scan.properties.clone()
    }

    /// Every `@Measure`, in source order.
    pub fn annotated_measures(&self) -> Vec<Annotated> {
        self.scan.measures.clone()
    }

    /// `class` is [`Annotated::class`] for a proposition in an annotation.
    pub fn resolve(&mut self, proposition: &Proposition, class: Option<&str>) -> Result<AtomId, Diagnostic> {
        let class = class.filter(|&class| class != self.main && !matches!(proposition.kind, PropositionKind::Label(_)));
        let text =
            class.map_or_else(|| proposition.to_string(), |class| format!("{proposition} in {}", java_name(class)));
        if let Some(&atom) = self.resolved.get(&text) {
            return Ok(atom);
        }
        let homes: Vec<_> = class.into_iter().chain([&*self.main]).map(str::to_owned).collect();
        let atom = match &proposition.kind {
            PropositionKind::Init => AtomId::INIT,
            PropositionKind::End => AtomId::END,
            PropositionKind::Uncaught => AtomId::UNCAUGHT,
            PropositionKind::Label(name) => self.label(name, proposition.span)?,
            PropositionKind::Condition(expr) if let Some(atom) = self.thread_atom(expr, &homes) => atom,
            PropositionKind::Condition(expr) => {
                Compiler(&mut self.scope(&homes)).condition(expr)?;
                let atom = self.new_atom(&text, AtomKind::Condition);
                self.add_condition(text.clone(), Source::Expression(expr.clone(), homes), Naming::Atom(atom), true)?;
                atom
            }
            PropositionKind::Called(method) => self.method_event(&text, method, Trigger::Called, None, &homes)?,
            PropositionKind::Returned { method, value } => {
                self.method_event(&text, method, Trigger::Returned, value.as_ref(), &homes)?
            }
            PropositionKind::Thrown(name) => {
                let class = self.scope(&homes).class(name)?;
                if !class.is_interface() && class.ancestry().all(|class| class.name() != "java/lang/Throwable") {
                    return Err(Diagnostic::new(name.span, format!("`{name}` cannot be thrown"))
                        .help("name a class of exceptions"));
                }
                let atom = self.new_atom(&text, AtomKind::Event);
                self.add_event(
                    Trigger::Thrown { class: class.name().to_owned(), or_subclass: true },
                    Naming::Atom(atom),
                );
                atom
            }
        };
        self.resolved.insert(text, atom);
        Ok(atom)
    }

    /// Makes final states carry the value of an expression or, for `stdout`, the output. That needs
    /// [`Output::Keep`](crate::jvm::Output::Keep).
    pub fn distribution(&mut self, text: &str) -> Result<(), Diagnostic> {
        let value = match text.trim() {
            "stdout" => FinalValue::Output,
            name => self.final_value(name, &parse_expr(text)?, vec![self.main.clone()])?,
        };
        self.watches.finals.splice(..self.watches.finals.len().min(1), [value]);
        Ok(())
    }

    pub(super) fn final_value(
        &mut self,
        text: &str,
        expr: &Expr,
        homes: Vec<String>,
    ) -> Result<FinalValue, Diagnostic> {
        let (_, kind) = Compiler(&mut self.scope(&homes)).expression(expr)?;
        let source = Source::Expression(expr.clone(), homes);
        let mut reads = self.reads(&source, true)?;
        // Printing an object runs its `toString`.
        reads.anything |=
            matches!(kind.unboxed(), None | Some(crate::jvm::classfile::Storage::Ref)) && !kind.is_string();
        if let Some([_, method, _]) =
            reads.locals.iter().find(|[class, name, _]| (class, name) != (&self.entry.class, &self.entry.name))
        {
            return Err(Diagnostic::new(expr.span, format!("the locals of `{method}` are gone when the program ends"))
                .help(format!("use static fields, locals of `{}`, or `stdout`", self.entry.name)));
        }
        Ok(FinalValue::Of { text: text.to_owned(), source, reads: reads.into() })
    }

    /// Also watches the labels and events that no formula names, for a system that is saved or exported.
    pub fn keep_all_labels(&mut self) {
        let names = self.scan.labels.iter().map(|(name, _)| name).chain(&self.scan.events);
        for name in names.cloned().collect::<Vec<_>>() {
            // These names exist, and their members were checked when they were found.
            _ = self.resolve(&Proposition { kind: PropositionKind::Label(name), span: Span::default() }, None);
        }
        self.watches.table().is_open = true;
        (0..self.labellers.len()).for_each(|index| _ = self.watch_labeller(index, false));
    }

    /// `formulas` are all that will be checked. Also gives the warnings.
    pub fn finish(mut self, formulas: &[Formula<AtomId>]) -> (Watches, Vec<String>) {
        self.drop_read_counters();
        self.warnings.extend(self.watches.choose_early_classes(&self.named, formulas));
        // Conditions have their first values once the main class is initialised, which JUnit would do only later.
        if self.is_test && (!self.watches.conditions.is_empty() || !self.watches.finals.is_empty()) {
            self.watches.early_classes.insert(0, java_name(&self.main));
        }
        (Watches { mentioned: self.scan.mentioned, main: self.main, ..self.watches }, self.warnings)
    }

    pub(super) fn scope(&mut self, homes: &[String]) -> Scope<'_> {
        Scope::new(&mut self.classes, &mut self.heap, homes, &self.scan.mentioned)
    }

    /// A label keeps its bare name, so a condition that is spelt the same gets parentheses.
    pub(super) fn new_atom(&mut self, text: &str, kind: AtomKind) -> AtomId {
        let is_taken = self.scan.labels.iter().map(|(name, _)| name).chain(&self.scan.events).any(|name| name == text);
        self.watches.table().add(&if is_taken { format!("({text})") } else { text.to_owned() }, kind)
    }

    /// With `initialize`, it has a value even before the program has initialised the classes that it uses.
    fn reads(&mut self, source: &Source, initialize: bool) -> Result<Reads, Diagnostic> {
        let term = source.compile(&mut self.classes, &mut self.heap, &self.scan.mentioned)?;
        Ok(self.reads_of(&term, initialize))
    }

    fn reads_of(&mut self, term: &Term, initialize: bool) -> Reads {
        let mut reads = Reads::of(term, &mut self.scope(&[]));
        // A class without state is the same in every state, and is initialised when it is read.
        let loaded = reads.classes.iter().filter_map(|name| self.classes.loaded(name));
        let (main, classes): (Vec<_>, Vec<_>) =
            loaded.filter(|it| initialize && it.per_state).partition(|it| it.name() == self.main);
        reads.starts_from_classes =
            !classes.is_empty() && main.is_empty() && reads.locals.is_empty() && !reads.exit_status;
        // Such a term is not evaluated again until its class has been initialised.
        let ignores_initializer = reads.starts_from_classes && classes.len() == 1;
        reads.classes = classes.iter().map(|class| class.name().to_owned()).collect();
        for class in classes {
            let scope = &mut Scope::new(&mut self.classes, &mut self.heap, &[], &self.scan.mentioned);
            let initializer = Initializer::of(class, scope, &self.main, self.generators_are_ideal);
            if !ignores_initializer {
                reads.include(&initializer.reads);
            }
            reads.classes_of_initializers.extend(initializer.reads.classes.iter().cloned());
            if self.named.iter().all(|known| known.name != class.name()) {
                self.named.push(NamedClass { name: class.name().to_owned(), initializer });
            }
        }
        reads
    }

    fn add_condition(
        &mut self,
        text: String,
        source: Source,
        naming: Naming,
        initialize: bool,
    ) -> Result<(), Diagnostic> {
        let reads = self.reads(&source, initialize)?;
        self.watches.conditions.push(Condition { text, source, naming, reads, is_presumed: false });
        Ok(())
    }

    fn add_event(&mut self, trigger: Trigger, naming: Naming) {
        self.watches.events.push(Event { trigger, naming, test: None });
    }

    fn method_event(
        &mut self,
        text: &str,
        name: &Name,
        trigger: fn(Callee) -> Trigger,
        test: Option<&(BinaryOp, Expr)>,
        homes: &[String],
    ) -> Result<AtomId, Diagnostic> {
        let mut methods = self.scope(homes).methods(name)?;
        let mut result_test = None;
        if let Some((comparison, value)) = test {
            let mut compile =
                |method: &&Method| Compiler(&mut self.scope(homes)).result_test(method, *comparison, value);
            let (fitting, errors): (Vec<_>, Vec<_>) =
                methods.iter().map(|method| (*method, compile(method))).partition(|it| it.1.is_ok());
            methods = fitting.iter().map(|&(method, _)| method).collect();
            if let Some((_, term)) = fitting.into_iter().chain(errors).next() {
                let reads = self.reads_of(&term?, true);
                self.watches.kept_locals.extend(reads.locals.iter().cloned());
                result_test =
                    Some(ResultTest { comparison: *comparison, value: value.clone(), homes: homes.to_vec(), reads });
            }
        }
        let atom = self.new_atom(text, AtomKind::Event);
        self.watches.events.extend(methods.into_iter().map(|method| Event {
            trigger: trigger(Callee::of(method, true)),
            naming: Naming::Atom(atom),
            test: result_test.clone(),
        }));
        Ok(atom)
    }

    fn label(&mut self, name: &str, span: Span) -> Result<AtomId, Diagnostic> {
        let is_event = self.scan.events.iter().any(|event| event == name);
        if let Some((_, source)) = self.scan.labels.iter().find(|(label, _)| label == name) {
            if is_event {
                return Err(Diagnostic::new(span, format!("\"{name}\" is both a @Label and an event"))
                    .help("rename one of them"));
            }
            let (source, atom) = (source.clone(), self.watches.table().add(name, AtomKind::Condition));
            self.add_condition(format!("\"{name}\""), source, Naming::Atom(atom), true)
                .map_err(|error| Diagnostic { span, ..error })?;
            return Ok(atom);
        }
        let gives_it = |(label, _): &(Label, bool)| match label {
            Label::BuiltIn(_) => false,
            Label::Value(_, family) | Label::Result(_, family) => family.has(name),
            Label::Event(_, own) => own == name,
        };
        if let Some(index) = self.labellers.iter().position(gives_it) {
            self.watch_labeller(index, true).map_err(|error| Diagnostic { span, ..error })?;
            let kind =
                if matches!(self.labellers[index].0, Label::Value(..)) { AtomKind::Condition } else { AtomKind::Event };
            return Ok(self.watches.table().add_label(name, kind));
        }
        match name {
            "init" if !is_event => Ok(AtomId::INIT),
            "end" if !is_event => Ok(AtomId::END),
            "uncaught" if !is_event => Ok(AtomId::UNCAUGHT),
            _ if is_event || self.scan.computes_events => {
                let atom = self.watches.table().add(name, AtomKind::Event);
                self.add_event(Trigger::Announced(name.to_owned()), Naming::Atom(atom));
                Ok(atom)
            }
            _ => Err(self.no_label(name, span)),
        }
    }

    fn no_label(&mut self, name: &str, span: Span) -> Diagnostic {
        let of_labellers = self.labellers.iter().filter_map(|(label, _)| match label {
            Label::BuiltIn(_) => None,
            Label::Value(_, family) | Label::Result(_, family) => Some(family.example(name)),
            Label::Event(_, own) => Some(own.clone()),
        });
        let own = self.scan.labels.iter().map(|(name, _)| name).chain(&self.scan.events).cloned();
        let known: Vec<_> = own.chain(of_labellers).collect();
        let is_field = Scope::new(&mut self.classes, &mut self.heap, std::slice::from_ref(&self.main), &[])
            .bare_field(name)
            .is_some();
        let help = match nearest(name, known.iter().map(String::as_str)) {
            Some(nearest) => format!("did you mean \"{nearest}\"?"),
            None if is_field => format!("for the field, write `{name}` without quotes"),
            None => format!("declare it with `@Label(\"{name}\")`, or announce it with `Surely.event(\"{name}\")`"),
        };
        Diagnostic::new(span, format!("the program has no label or event \"{name}\"")).help(help)
    }

    fn watch_labeller(&mut self, index: usize, initialize: bool) -> Result<(), Diagnostic> {
        if std::mem::replace(&mut self.labellers[index].1, true) {
            return Ok(());
        }
        match self.labellers[index].0.clone() {
            Label::BuiltIn(atom) => self.watches.table().of_labellers.push(atom),
            Label::Value(source, family) => {
                let text = family.suffix.trim_start_matches('_').to_owned();
                self.add_condition(text, source, Naming::Suffix(family.suffix), initialize)?;
            }
            Label::Result(trigger, family) => self.add_event(trigger, Naming::Suffix(family.suffix)),
            Label::Event(trigger, name) => {
                let atom = self.watches.table().add_label(&name, AtomKind::Event);
                self.add_event(trigger, Naming::Atom(atom));
            }
        }
        Ok(())
    }
}

impl MethodName {
    pub(super) fn of(method: &Method) -> Self {
        let [class, name, descriptor] = [method.class.name(), method.name(), &method.def.descriptor].map(str::to_owned);
        Self { class, name, descriptor }
    }

    pub(super) fn find(&self, scope: &mut Scope) -> Result<&'static Method, Diagnostic> {
        let class = scope.load(&self.class).map_err(|error| Diagnostic::new(Span::default(), error.to_string()))?;
        class.declared_method(&self.name, &self.descriptor).ok_or_else(|| changed(&self.class))
    }
}

impl Source {
    pub(super) fn compile(
        &self,
        classes: &mut Classes,
        heap: &mut Heap,
        mentioned: &[String],
    ) -> Result<Term, Diagnostic> {
        let homes = if let Self::Expression(_, homes) = self { &homes[..] } else { &[] };
        let scope = &mut Scope::new(classes, heap, homes, mentioned);
        match self {
            Self::Expression(expr, _) => Compiler(scope).expression(expr).map(|(term, _)| term),
            Self::Field { class, name } => {
                let loaded = scope.load(class).map_err(|error| Diagnostic::new(Span::default(), error.to_string()))?;
                loaded.field(name).map(Term::Static).ok_or_else(|| changed(class))
            }
            Self::Method(method) => Ok(Term::Call(method.find(scope)?, Vec::new())),
            Self::Local(method, name) => {
                let methods = vec![method.find(scope)?];
                Compiler(scope)
                    .local(methods, &Name { text: name.clone(), span: Span::default() })
                    .map(|(term, _)| term)
            }
        }
    }
}

fn changed(class: &str) -> Diagnostic {
    Diagnostic::new(Span::default(), format!("class {} changed during the check; run it again", java_name(class)))
}
