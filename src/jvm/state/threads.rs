//! Packs and restores the table of threads, and the happens-before order.
//!
//! The table is among a state's roots. The order follows the objects and keeps none of them alive: what it says of a dead
//! object is dropped, since no thread can access or acquire that again.

use smallvec::SmallVec;

use super::pack::Packer;
use super::unpack::Unpacker;
use crate::jvm::heap::Ref;
use crate::jvm::threads::{
    Access, Activity, Epoch, Group, JavaThread, Location, ParkedStack, Section, Tag, ThreadNumber, Turn,
};

const ACTIVITIES: [Activity; 9] = [
    Activity::Running,
    Activity::Starting,
    Activity::Entering(Ref::NULL),
    Activity::Waiting(Ref::NULL),
    Activity::Notified(Ref::NULL),
    Activity::Parked,
    Activity::Joining(Ref::NULL),
    Activity::Sleeping,
    Activity::Initializing(Ref::NULL),
];
const SECTIONS: [Section; 3] = [Section::None, Section::Atomic, Section::Unobserved];

/// A location with the code of its object.
type Coded = [u32; 2];

/// One bit for each flag, the first lowest.
fn bits<const N: usize>(flags: [bool; N]) -> u32 {
    flags.iter().rev().fold(0, |bits, &flag| bits << 1 | u32::from(flag))
}

fn flags<const N: usize>(bits: u32) -> [bool; N] {
    std::array::from_fn(|index| bits >> index & 1 != 0)
}

impl Packer<'_> {
    #[inline(never)]
    pub(super) fn threads(&mut self) {
        let mut all = std::mem::take(&mut self.vm.state.threads.all);
        let Turn { running, is_over, is_unused, section, draws, patience, has_casualty, has_raced } =
            self.vm.state.threads.turn;
        let turn = bits([is_over, is_unused, has_casualty, has_raced]) | (section as u32) << 4 | u32::from(draws) << 6;
        let groups = std::mem::take(&mut self.vm.state.threads.groups);
        self.out.extend([
            all.len() as u32,
            running.map_or(0, |it| it.0 + 1),
            turn | (groups.len() as u32) << 14,
            patience,
        ]);
        for Group { body, handles } in &groups {
            self.out.extend([body.0, handles.len() as u32]);
            for &(handle, is_joined) in handles {
                self.out.push(is_joined.into());
                self.reference(handle);
            }
        }
        self.vm.state.threads.groups = groups;
        for thread in &mut all {
            let ParkedStack { numbers, references, ref monitors, entered, has_count_copy, is_in_cache } = thread.parked;
            let is_alike = |it: &Activity| std::mem::discriminant(it) == std::mem::discriminant(&thread.activity);
            let activity = ACTIVITIES.iter().position(is_alike).unwrap_or(0) as u32;
            let flags = bits([
                thread.is_daemon,
                thread.has_permit,
                thread.timeout.is_some(),
                !monitors.is_empty(),
                has_count_copy,
                is_in_cache,
                thread.alias.is_some(),
                !thread.leader.is_null(),
            ]);
            self.out.extend([thread.number.0, activity | flags << 4 | u32::from(thread.preemptions) << 12]);
            self.out.extend(thread.alias.map(|alias| alias.0));
            self.out.extend(thread.timeout.iter().flat_map(|&time| [time as u32, (time >> 32) as u32]));
            if !monitors.is_empty() {
                self.out.extend([monitors.len() as u32, entered]);
            }
            let awaited = thread.activity.object_mut().copied().into_iter().chain(thread.leader.non_null());
            for object in
                [thread.object, numbers, references].into_iter().chain(awaited).chain(monitors.iter().copied())
            {
                self.reference(object);
            }
            self.scratch.candidates.keeps_counts |= has_count_copy;
        }
        self.vm.state.threads.all = all;
    }

    /// Writes the epochs, and then each access with its location. The order of both depends on their contents alone.
    #[inline(never)]
    pub(super) fn order(&mut self) {
        if self.vm.state.threads.order.accesses.is_empty() {
            return self.out.extend([0, 0]);
        }
        let (order, alive) = (std::mem::take(&mut self.vm.state.threads.order), self.vm.state.threads.all.len());
        let is_open = |access: &&Access| order.epochs[access.epoch as usize].threads.len() < alive;
        let accesses = order.accesses.iter().filter(|(at, _)| self.is_live(at.0));
        let accesses: Vec<_> =
            accesses.flat_map(|(&at, all)| all.iter().filter(is_open).map(move |&it| (at, it))).collect();
        let mut used: Vec<u32> = accesses.iter().map(|it| it.1.epoch).collect();
        used.sort_unstable();
        used.dedup();

        // Late objects of the base get their codes as they are met, and their addresses differ between machines.
        let carriers = used.iter().flat_map(|&epoch| &order.epochs[epoch as usize].carriers);
        let mut late: Vec<_> =
            accesses.iter().map(|it| it.0.0).chain(carriers.map(|it| it.0)).filter(|&it| self.is_late(it)).collect();
        late.sort_unstable_by_key(|&object| self.vm.rank(object));
        late.into_iter().for_each(|object| _ = self.code(object));

        let coded: Vec<_> = used.iter().map(|&epoch| self.coded_epoch(&order.epochs[epoch as usize])).collect();
        let mut distinct: Vec<_> = coded.iter().collect();
        distinct.sort_unstable();
        distinct.dedup();
        self.out.push(distinct.len() as u32);
        for (threads, carriers) in &distinct {
            self.out.extend([threads.len() as u32, carriers.len() as u32]);
            self.out.extend(threads.iter().map(|thread| thread.0).chain(carriers.iter().flatten().copied()));
        }
        let number = |epoch: u32| {
            let epoch = &coded[used.binary_search(&epoch).unwrap_or(0)];
            distinct.binary_search(&epoch).unwrap_or(0) as u32
        };
        let entry = |(at, it): (Location, Access)| {
            [self.code(at.0), at.1, number(it.epoch) << 1 | u32::from(!it.is_write), it.remark]
        };
        let mut entries: Vec<_> = accesses.into_iter().map(entry).collect();
        entries.sort_unstable();
        // A write stands for a read of the same epoch.
        entries.dedup_by_key(|&mut [object, offset, epoch, _]| [object, offset, epoch >> 1]);
        self.out.push(entries.len() as u32);
        self.out.extend(entries.into_iter().flatten());
        self.vm.state.threads.order = order;
    }

    fn is_live(&self, object: Ref) -> bool {
        object.0 < self.movable || self.vm.is_reached(object)
    }

    fn coded_epoch(&mut self, epoch: &Epoch) -> (SmallVec<[ThreadNumber; 4]>, SmallVec<[Coded; 2]>) {
        let mut carriers = SmallVec::<[Coded; 2]>::new();
        for &Location(object, offset) in &epoch.carriers {
            if self.is_live(object) {
                carriers.push([self.code(object), offset]);
            }
        }
        carriers.sort_unstable();
        (epoch.threads.clone(), carriers)
    }
}

impl Unpacker<'_> {
    #[inline(never)]
    pub(super) fn threads(&mut self) -> Option<()> {
        let &[count, running, turn, patience] = self.take(4)? else { return None };
        let [is_over, is_unused, has_casualty, has_raced] = flags(turn);
        let (running, section) = (running.checked_sub(1).map(ThreadNumber), *SECTIONS.get(turn as usize >> 4 & 3)?);
        self.vm.state.threads.turn =
            Turn { running, is_over, is_unused, section, draws: (turn >> 6) as u8, patience, has_casualty, has_raced };
        for _ in 0..turn >> 14 {
            let &[body, members] = self.take(2)? else { return None };
            let mut handle = || self.next().and_then(|is_joined| Some((self.next_reference()?, is_joined != 0)));
            let handles = (0..members).map(|_| handle()).collect::<Option<_>>()?;
            self.vm.state.threads.groups.push(Group { body: Tag(body), handles });
        }
        for _ in 0..count {
            let &[number, head] = self.take(2)? else { return None };
            let [is_daemon, has_permit, has_timeout, has_monitors, has_count_copy, is_in_cache, has_alias, is_peer] =
                flags(head >> 4);
            let alias = if has_alias { Some(ThreadNumber(self.next()?)) } else { None };
            let timeout =
                if has_timeout { Some(u64::from(self.next()?) | u64::from(self.next()?) << 32) } else { None };
            let (held, entered) = if has_monitors { (self.next()?, self.next()?) } else { (0, 0) };
            let (object, numbers, references) =
                (self.next_reference()?, self.next_reference()?, self.next_reference()?);
            let mut activity = *ACTIVITIES.get(head as usize & 15)?;
            if let Some(awaited) = activity.object_mut() {
                *awaited = self.next_reference()?;
            }
            let leader = if is_peer { self.next_reference()? } else { Ref::NULL };
            let monitors = (0..held).map(|_| self.next_reference()).collect::<Option<_>>()?;
            let parked = ParkedStack { numbers, references, monitors, entered, has_count_copy, is_in_cache };
            let (number, preemptions) = (ThreadNumber(number), (head >> 12) as u8);
            self.vm.state.threads.all.push(JavaThread {
                number,
                alias,
                object,
                leader,
                is_daemon,
                activity,
                timeout,
                has_permit,
                preemptions,
                parked,
            });
        }
        Some(())
    }

    #[inline(never)]
    pub(super) fn order(&mut self) -> Option<()> {
        for _ in 0..self.next()? {
            let &[threads, carriers] = self.take(2)? else { return None };
            let threads = self.take(threads)?.iter().map(|&thread| ThreadNumber(thread)).collect();
            let carriers = (0..carriers).map(|_| self.location()).collect::<Option<_>>()?;
            self.vm.state.threads.order.epochs.push_mut(Epoch { threads, carriers }).carriers.sort_unstable();
        }
        for _ in 0..self.next()? {
            let (at, epoch, remark) = (self.location()?, self.next()?, self.next()?);
            let order = &mut self.vm.state.threads.order;
            order.epochs.get(epoch as usize >> 1)?;
            order.accesses.entry(at).or_default().push(Access { epoch: epoch >> 1, is_write: epoch & 1 == 0, remark });
        }
        Some(())
    }

    fn location(&mut self) -> Option<Location> {
        Some(Location(self.next_reference()?, self.next()?))
    }
}
