//! The post, carried by MPI. One thread makes all the calls. It sleeps between its probes, since a blocking call spins.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use mpi::collective::SystemOperation;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, MatchedReceiveVec, Source};
use mpi::{Rank, Tag, Threading};

use crate::post::{Packet, Post};

/// The launchers of Open MPI, MPICH, Intel MPI and Slurm set one of these.
const LAUNCHED: [&str; 3] = ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"];
/// The pause between probes is this part of the time since the last message, within these limits.
const PAUSE_DIVISOR: u32 = 4;
const PAUSES: [Duration; 2] = [Duration::from_micros(100), Duration::from_millis(4)];
/// MPI counts in 32 bits, so a packet goes in pieces of this many bytes.
const PIECE: usize = 1 << 24;

/// A piece of a packet, and its last piece.
const MORE: Tag = 0;
const LAST: Tag = 1;
/// The sender has had a signal.
const INTERRUPT: Tag = 2;
/// The sender will send no more.
const END: Tag = 3;

/// This process as a rank. Dropping it on rank 0 ends the job.
pub(super) struct Job {
    post: Arc<Post>,
    carrier: Option<JoinHandle<()>>,
}

impl Job {
    /// `None` unless a launcher has started the process. A signal to any rank sets `cancelled` on rank 0.
    pub fn join(cancelled: Arc<AtomicBool>) -> Option<Self> {
        LAUNCHED.into_iter().find_map(std::env::var_os)?;
        let (hand_over, post) = mpsc::channel();
        let carrier = thread::spawn(move || {
            let Some((universe, _)) = mpi::initialize_with_threading(Threading::Funneled) else { return };
            let (world, (outbox, outgoing), (incoming, inbox)) = (universe.world(), mpsc::channel(), mpsc::channel());
            let outboxes = vec![outbox; world.size() as usize];
            _ = hand_over.send(Post::new(world.rank() as usize, cores_for_each(&world), outboxes, inbox));
            Carrier::new(world, incoming, cancelled).run(&outgoing);
        });
        Some(Self { post: Arc::new(post.recv().ok()?), carrier: Some(carrier) })
    }

    /// `None` if there is no other rank.
    pub fn post(&self) -> Option<Arc<Post>> {
        (self.post.ranks() > 1).then(|| self.post.clone())
    }
}

impl Drop for Job {
    /// A packet to the rank itself tells the carrier to end. After a panic the launcher ends the job.
    fn drop(&mut self) {
        if let Some(carrier) = self.carrier.take().filter(|_| !thread::panicking()) {
            self.post.send(self.post.rank(), Vec::new());
            _ = carrier.join();
        }
    }
}

/// The least, over all ranks, of a rank's cores divided among those on its machine that are bound to the same ones.
fn cores_for_each(world: &SimpleCommunicator) -> usize {
    let (machine, own) = (world.split_shared(world.rank()), first_core());
    let mut all = vec![0; machine.size() as usize];
    machine.all_gather_into(&own, &mut all[..]);
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let (share, mut least) = (cores / all.iter().filter(|&&first| first == own).count(), 0);
    world.all_reduce_into(&share, &mut least, SystemOperation::min());
    least.max(1)
}

/// Of those that this process may run on.
#[cfg(target_os = "linux")]
fn first_core() -> usize {
    use nix::sched::{CpuSet, sched_getaffinity};

    let first = |cores: CpuSet| (0..CpuSet::count()).find(|&core| cores.is_set(core) == Ok(true));
    sched_getaffinity(nix::unistd::Pid::from_raw(0)).ok().and_then(first).unwrap_or(0)
}

#[cfg(not(target_os = "linux"))]
fn first_core() -> usize {
    0
}

struct Carrier {
    world: SimpleCommunicator,
    /// Those that it talks to: rank 0 to all others, and they to rank 0.
    peers: std::ops::Range<Rank>,
    peers_ended: usize,
    /// Closed once all peers have ended.
    incoming: Option<Sender<Packet>>,
    /// From each rank, the pieces of a packet so far.
    pieces: Vec<Vec<u8>>,
    cancelled: Arc<AtomicBool>,
    last_message: Instant,
}

impl Carrier {
    fn new(world: SimpleCommunicator, incoming: Sender<Packet>, cancelled: Arc<AtomicBool>) -> Self {
        Self {
            peers: if world.rank() == 0 { 1..world.size() } else { 0..1 },
            peers_ended: 0,
            incoming: Some(incoming),
            pieces: vec![Vec::new(); world.size() as usize],
            cancelled,
            last_message: Instant::now(),
            world,
        }
    }

    /// Ends with no message under way, as MPI demands.
    fn run(mut self, outgoing: &Receiver<Packet>) {
        let (mut is_ending, mut passes_on_signal) = (false, self.world.rank() > 0);
        while !is_ending {
            let packets: Vec<_> = outgoing.recv_timeout(self.pause()).into_iter().chain(outgoing.try_iter()).collect();
            let mut messages = Vec::new();
            for Packet { from, to, bytes } in &packets {
                is_ending |= from == to;
                let tag = |number: usize| if (number + 1) * PIECE < bytes.len() { MORE } else { LAST };
                messages
                    .extend((0..).zip(bytes.chunks(PIECE)).map(|(number, piece)| (*to as Rank, tag(number), piece)));
            }
            if passes_on_signal && self.cancelled.load(Ordering::Relaxed) {
                passes_on_signal = false;
                messages.push((0, INTERRUPT, &[]));
            }
            messages.extend(self.peers.clone().filter(|_| is_ending).map(|peer| (peer, END, &[][..])));
            self.send(&messages);
        }
        while self.peers_ended < self.peers.len() {
            thread::sleep(self.pause());
            self.receive();
        }
    }

    fn pause(&self) -> Duration {
        (self.last_message.elapsed() / PAUSE_DIVISOR).clamp(PAUSES[0], PAUSES[1])
    }

    /// It receives meanwhile, since a peer may be waiting for the same.
    fn send(&mut self, messages: &[(Rank, Tag, &[u8])]) {
        mpi::request::scope(|scope| {
            let start = |&(to, tag, bytes)| self.world.process_at_rank(to).immediate_send_with_tag(scope, bytes, tag);
            let mut requests: Vec<_> = messages.iter().map(start).collect();
            if !requests.is_empty() {
                self.last_message = Instant::now();
            }
            loop {
                self.receive();
                requests = requests.into_iter().filter_map(|request| request.test().err()).collect();
                if requests.is_empty() {
                    break;
                }
                thread::sleep(self.pause());
            }
        });
    }

    fn receive(&mut self) {
        // A probe that finds nothing may fetch what the next one finds.
        let probe = |world: &SimpleCommunicator| (0..2).find_map(|_| world.any_process().immediate_matched_probe());
        while let Some(message) = probe(&self.world) {
            let (bytes, status) = message.matched_receive_vec::<u8>();
            let (from, to) = (status.source_rank() as usize, self.world.rank() as usize);
            self.last_message = Instant::now();
            self.pieces[from].extend(bytes);
            match status.tag() {
                LAST => {
                    let bytes = std::mem::take(&mut self.pieces[from]).into();
                    self.incoming.as_ref().map(|incoming| incoming.send(Packet { from, to, bytes }));
                }
                INTERRUPT => self.cancelled.store(true, Ordering::Relaxed),
                END => self.peers_ended += 1,
                _ => {}
            }
            self.incoming.take_if(|_| self.peers_ended == self.peers.len());
        }
    }
}
