//! Random rings of state machines, run by the encoding and by a plain Parallel DEVS interpreter.

use fastrand::Rng;

use super::*;

const STATES: usize = 3;

/// `n = mod(n + gain [+ u], 7);`, then each of the rest if it is there.
struct Action {
    gain: i64,
    hold: Option<i64>,
    target: Option<usize>,
    sends: bool,
}

struct State {
    hold: Option<i64>,
    timeover: Option<Action>,
    receive: Option<Action>,
}

struct Machine {
    states: Vec<State>,
    state: usize,
    deadline: Option<i64>,
    n: i64,
    reply: Option<i64>,
}

fn sometimes<T>(random: &mut Rng, percent: u8, make: impl FnOnce(&mut Rng) -> T) -> Option<T> {
    (random.u8(..100) < percent).then(|| make(random))
}

impl Action {
    fn random(random: &mut Rng, sends: bool) -> Action {
        let (hold, target) =
            (sometimes(random, 25, |r| r.i64(0..3)), sometimes(random, 70, |r| r.usize(..STATES)));
        Action { gain: random.i64(0..4), hold, target, sends }
    }

    fn text(&self, trigger: &str, input: &str) -> String {
        let hold = self.hold.map_or(String::new(), |hold| format!("statehold({hold});"));
        let target = self.target.map_or(String::new(), |target| format!("transition(s{target});"));
        let output = if self.sends { "out: send(o, n);" } else { "" };
        format!(
            "when {trigger} then n = mod(n + {} + {input}, 7); {hold} {target} {output} end;",
            self.gain
        )
    }
}

impl Machine {
    fn random(random: &mut Rng) -> Machine {
        // One port never has two events in a round, between which the choice would be free.
        let replies = random.bool();
        let state = |_| State {
            hold: sometimes(random, 85, |r| r.i64(0..4)),
            timeover: sometimes(random, 90, |r| Action::random(r, !replies)),
            receive: sometimes(random, 70, |r| Action::random(r, replies)),
        };
        let mut machine = Machine {
            states: (0..STATES).map(state).collect(),
            state: 0,
            deadline: None,
            n: 0,
            reply: None,
        };
        machine.enter(0, 0);
        machine
    }

    fn text(&self, id: usize) -> String {
        let states = self.states.iter().enumerate().map(|(position, state)| {
            let hold = state.hold.map_or("infinite".to_owned(), |hold| hold.to_string());
            let timeover = state.timeover.iter().map(|action| action.text("timeover()", "0"));
            let handlers: String = timeover
                .chain(state.receive.iter().map(|action| action.text("receive(u)", "u")))
                .collect();
            format!(
                "state s{position} when entry() then statehold({hold}); n++; end; {handlers} end;\n"
            )
        });
        format!(
            "discrete M{id} value: int n = 0; port: event input int u; event output int o; state: initial {} end;\n",
            states.collect::<String>()
        )
    }

    fn enter(&mut self, state: usize, now: i64) {
        (self.state, self.deadline, self.n) =
            (state, self.states[state].hold.map(|hold| now + hold), self.n + 1);
    }

    fn due(&self) -> Option<i64> {
        self.deadline.filter(|_| self.states[self.state].timeover.is_some())
    }

    /// Runs the handler for an input, or else for the deadline, and gives what it sends.
    fn react(&mut self, input: Option<i64>, now: i64) -> Option<i64> {
        let state = &self.states[self.state];
        let &Action { gain, hold, target, sends } =
            if input.is_some() { &state.receive } else { &state.timeover }.as_ref()?;
        self.n = (self.n + gain + input.unwrap_or(0)) % 7;
        self.deadline = hold.map(|hold| now + hold).or(self.deadline.filter(|_| input.is_some()));
        let sent = sends.then_some(self.n);
        target.into_iter().for_each(|target| self.enter(target, now));
        sent
    }
}

fn interpret(machines: &mut [Machine], ticks: usize) -> Vec<String> {
    let (mut now, mut rows) = (0, Vec::new());
    while rows.len() < ticks {
        let pending = machines.iter().filter_map(|machine| machine.reply.map(|_| now));
        let Some(next) = pending.chain(machines.iter().filter_map(Machine::due)).min() else {
            break;
        };
        now = next;
        let mut row = format!("{now}.0");
        let mut sent = Vec::new();
        for machine in machines.iter_mut() {
            row += &format!(" s{} {} ", machine.state, machine.n);
            let internal = if machine.due() == Some(now) { machine.react(None, now) } else { None };
            sent.push(machine.reply.take().or(internal));
            row += &sent[sent.len() - 1].map_or("absent".to_owned(), |value| value.to_string());
        }
        sent.rotate_right(1);
        for (machine, input) in machines.iter_mut().zip(sent).filter(|(_, input)| input.is_some()) {
            machine.reply = machine.react(input, now);
        }
        rows.push(row);
    }
    rows
}

#[test]
fn random_rings_run_as_the_interpreter_runs_them() {
    let mut endless = 0;
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let mut machines: Vec<Machine> = (0..3).map(|_| Machine::random(&mut random)).collect();
        let classes: String =
            machines.iter().enumerate().map(|(id, machine)| machine.text(id)).collect();
        let text = classes
            + "couple Ring part: M0 a; M1 b; M2 c; connection: connect(a.o, b.u); connect(b.o, c.u); connect(c.o, a.u); end;";
        let run = run_stepped(&text, None, "time a a.n a.o b b.n b.o c c.n c.o", 400);
        let expected = interpret(&mut machines, 400);
        let shared = expected.len().min(run.rows.len());
        assert_eq!(run.rows[..shared], expected[..shared], "{text}");
        let time = |row: &String| row.split(' ').next().map(str::to_owned);
        let is_endless = expected.len() == 400 && time(&expected[100]) == time(&expected[399]);
        assert_eq!(run.fault.is_some(), is_endless, "{text}");
        assert!(is_endless || run.rows.len() == (expected.len() + 1).min(400), "{text}");
        endless += usize::from(is_endless);
    }
    assert!((10..140).contains(&endless));
}
