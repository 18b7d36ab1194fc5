//! Starts the class library, and then the program.
//!
//! The boot is deterministic: machines with the same settings give their objects the same addresses.

use std::sync::Arc;

use super::base::{Base, Journal};

use super::classpath::ClassPath;
use super::files::TEMPORARY_FOLDER;
use super::fuel::Fuel;
use super::heap::{Heap, Ref};

use super::junit::SharedStart;
use super::link::{Classes, Home, LoadError, Selections};
use super::log::Log;
use super::lower::INITIALIZER;
use super::settings::Settings;
use super::state::{Packing, State};
use super::thread::{Status, Thread};
use super::trap::{Result, Stop, Trap};
use super::vm::{Entry, Known, Stops, Vm};

const STARTUP: &str = "surely/vm/Startup";
const THREAD: &str = "java/lang/Thread";
const NORMAL_PRIORITY: u64 = 5;

/// The properties that are the same for every program, whatever the host's are.
const FIXED_PROPERTIES: [(&str, &str); 25] = [
    ("file.encoding", "UTF-8"),
    ("file.separator", "/"),
    ("java.io.tmpdir", TEMPORARY_FOLDER),
    ("java.library.path", ""),
    ("java.vm.info", "interpreted mode"),
    ("java.vm.name", "surely"),
    ("java.vm.specification.name", "Java Virtual Machine Specification"),
    ("java.vm.vendor", "surely"),
    ("java.vm.version", env!("CARGO_PKG_VERSION")),
    ("line.separator", "\n"),
    ("native.encoding", "UTF-8"),
    ("os.arch", "amd64"),
    ("os.name", "Linux"),
    ("os.version", "1.0"),
    ("path.separator", ":"),
    ("stderr.encoding", "UTF-8"),
    ("stdin.encoding", "UTF-8"),
    ("stdout.encoding", "UTF-8"),
    ("sun.arch.data.model", "64"),
    ("sun.jnu.encoding", "UTF-8"),
    ("user.country", "US"),
    ("user.home", "/"),
    ("user.language", "en"),
    ("user.name", "user"),
    ("user.timezone", "UTC"),
];

#[derive(Debug, thiserror::Error)]
pub enum BootError {
    #[error("cannot reserve address space for the Java heap: {0}; raise the limit on virtual memory (ulimit -v)")]
    AddressSpace(#[from] std::io::Error),
    #[error("the JDK's class library does not start: {0}; name a JDK from 17 to 25 with --jdk")]
    Library(String),
}

impl From<LoadError> for BootError {
    fn from(error: LoadError) -> Self {
        Self::Library(error.to_string())
    }
}

impl Vm {
    /// Starts the class library. Classes that are loaded before [`Self::seal`] pack more tightly than later ones.
    pub fn boot(path: Arc<ClassPath>, settings: Settings, stops: Stops) -> Result<Self, BootError> {
        let mut heap = Heap::new()?;
        let mut classes = Classes::new(path, &mut heap)?;
        classes.named_generators.clone_from(&settings.randomness.generators);
        let mut vm = Self {
            known: Known::find(&mut classes, &mut heap)?,
            heap,
            thread: Thread::new()?,
            classes,
            state: State::default(),
            settings,
            fuel: Fuel::for_state(0),

            lazy: Default::default(),
            log: Log::default(),
            base: Base::new(),
            shared_start: SharedStart::default(),
            packing: Packing::default(),
            selections: Selections::default(),
            links: Default::default(),
            places: Default::default(),

            entry: None,
            stops,
        };
        vm.start_library().map_err(|trap| BootError::Library(vm.describe(&trap)))?;
        Ok(vm)
    }

    fn start_library(&mut self) -> Result<()> {
        self.initialize_named(&[
            "java/lang/Object",
            INITIALIZER,
            "java/lang/String",
            "jdk/internal/misc/UnsafeConstants",
        ])?;
        for (name, value) in [("ADDRESS_SIZE0", 8), ("PAGE_SIZE", 4096), ("UNALIGNED_ACCESS", 1)] {
            self.set_static("jdk/internal/misc/UnsafeConstants", name, value)?;
        }
        self.prepare_own_strings()?;
        self.make_main_thread()?;
        // Other classes expect these two to have registered their accessors in `SharedSecrets`.
        self.initialize_named(&["java/lang/ref/Reference", "java/lang/reflect/AccessibleObject"])?;
        self.call_named("java/lang/System", "initPhase1", "()V", &[])?;
        // There are no modules to start.
        self.call_named("jdk/internal/misc/VM", "initLevel", "(I)V", &[4])?;
        self.call_named(STARTUP, "prepare", "()V", &[]).map(drop)
    }

    fn initialize_named(&mut self, names: &[&str]) -> Result<()> {
        names.iter().try_for_each(|name| self.class(name).and_then(|class| self.initialize_now(class)))
    }

    fn make_main_thread(&mut self) -> Result<()> {
        const GROUP: &str = "java/lang/ThreadGroup";
        let class = self.class(THREAD)?;
        let thread = self.new_object(class)?;
        self.thread.object = thread;
        let offset = |name| class.field(name).map_or(0, |field| field.offset);
        (self.thread.hooks_offset, self.thread.running_hook_offset) = (offset("hooks"), offset("runningHook"));
        self.thread.interrupted_offset = offset("interrupted");
        // A new thread copies its parent's priority, and this one is its own parent.
        if class.field("priority").is_some() {
            self.set_field(thread, "priority", NORMAL_PRIORITY)?;
        }
        let name = self.intern_text("main")?.into();
        let system = self.construct(GROUP, "()V", &[])?;
        let group = self.construct(GROUP, &format!("(L{GROUP};Ljava/lang/String;)V"), &[system.into(), name])?;
        self.call_named(
            THREAD,
            "<init>",
            &format!("(L{GROUP};Ljava/lang/String;)V"),
            &[thread.into(), group.into(), name],
        )?;
        self.set_thread_status(thread, Status::Runnable)?;
        self.set_field(thread, "eetop", 1)
    }

    pub(super) fn system_properties(&self) -> Vec<(String, String)> {
        let path = &self.classes.path;
        let entries: Vec<_> = path.entries().map(|entry| entry.display().to_string()).collect();
        let particular = [
            ("java.home", path.jdk.home.display().to_string()),
            ("user.dir", self.settings.files.working_folder.display().to_string()),
            ("java.class.path", entries.join(":")),
            ("java.vm.specification.version", path.jdk.version.to_string()),
        ];
        let own = FIXED_PROPERTIES.into_iter().map(|(name, value)| (name, value.to_owned())).chain(particular);
        own.map(|(name, value)| (name.to_owned(), value)).chain(self.settings.properties.iter().cloned()).collect()
    }

    /// Ends the boot. Machines that are given the same journal, after booting alike, can restore each other's states.
    pub fn seal(&mut self, journal: Option<Arc<Journal>>, entry: Option<Entry>) {
        let home =
            journal.as_ref().zip(entry.as_ref()).map_or(Home::Everywhere, |(journal, entry)| journal.home(entry));
        self.classes.set_home(home);
        self.entry = entry;
        self.seal_base(journal);
    }

    /// Readies a sealed machine for another entry, and forgets what it has noticed. Of the settings, only those that no
    /// initialiser can have seen may differ: the stop flag, the limit of the heap, the surroundings and the
    /// interleaving.
    pub fn reuse(&mut self, settings: Settings, entry: Entry) {
        (self.settings, self.entry) = (settings, Some(entry));
        self.places.forget_rules();
        self.log = Log { comparisons: std::mem::take(&mut self.log.comparisons), ..Log::default() };
    }

    /// Makes the current state the one before the program's first instruction, or the start that a test shares with others.
    pub fn launch(&mut self) -> Result<()> {
        let test = self.entry.as_ref().and_then(|entry| Some((entry.method, entry.test.as_ref()?.shares_start)));
        if test.is_some_and(|(_, shares_start)| shares_start) && self.resume_shared_start() {
            return Ok(());
        }
        self.reset();
        let texts = self.entry.as_ref().map(|entry| entry.arguments.clone()).unwrap_or_default();
        let arguments = self.new_object_array("[Ljava/lang/String;", &texts, |vm, text| vm.new_string(text))?;
        let launch = match test {
            Some((harness, shares_start)) => {
                self.begin_test(shares_start);
                harness
            }
            None => self.method(STARTUP, "launch", "([Ljava/lang/String;)V")?,
        };
        self.push_call(launch, &[arguments.into()])
    }

    /// Says in a few words what happened, for a caller that cannot deal with it.
    pub fn describe(&mut self, trap: &Trap) -> String {
        match trap {
            Trap::Throw(exception) => {
                let text = |field| self.string_text(self.reference_field(*exception, field).unwrap_or(Ref::NULL));
                let mut description = format!("{} {}", self.class_of(*exception).java_name(), text("detailMessage"));
                let frames = self.backtrace(self.reference_field(*exception, "backtrace").unwrap_or(Ref::NULL));
                description.extend(frames.first().map(|(method, _)| format!(" in {method}")));
                let cause = self.reference_field(*exception, "cause").ok().and_then(Ref::non_null);
                let cause = cause.filter(|cause| cause < exception);
                description.extend(cause.map(|cause| format!(", caused by {}", self.describe(&Trap::Throw(cause)))));
                description
            }
            Trap::Stop(Stop::Unsupported(text) | Stop::Invalid(text)) => text.to_string(),
            other => format!("{other:?}"),
        }
    }
}

impl Known {
    fn find(classes: &mut Classes, heap: &mut Heap) -> Result<Self, BootError> {
        let missing = |name: &str| BootError::Library(format!("it lacks {name}"));
        let string = classes.load("java/lang/String", heap)?;
        let offset = |name: &str| string.field(name).map(|field| field.offset).ok_or_else(|| missing(name));
        let initialize = classes.load(INITIALIZER, heap)?.declared_method("initialize", "(Ljava/lang/Class;)V");
        Ok(Self {
            initialize: initialize.ok_or_else(|| missing(INITIALIZER))?,
            string,
            bytes: classes.load("[B", heap)?,
            ints: classes.load("[I", heap)?,
            objects: classes.load("[Ljava/lang/Object;", heap)?,
            string_value: offset("value")?,
            string_coder: offset("coder")?,
            string_hash: offset("hash")?,
        })
    }
}
