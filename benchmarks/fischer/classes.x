// The parts of Fischer's protocol. It is safe exactly when `wait` is longer than `write`.

// The shared variable. Of claims at one instant, any may win.
discrete Lock
port:
    event input int claim;
    event output int owner;
state:
    initial state ready
        when receive(claim) then out: send(owner, claim); end;
    end;
end;

discrete Process
parameter:
    int id;
    real write;  // the longest that a write takes
    real wait;   // how long to wait before reading back
port:
    event input int owner;
    event output int claim;
state:
    initial state idle
        when entry() then statehold(random(0, 10)); end;
        when timeover() then
            if owner == 0 then transition(writing); else transition(blocked); end;
        end;
    end;
    state blocked
        when owner == 0 then transition(writing); end;
    end;
    state writing
        when entry() then statehold(random(0, write)); end;
        when timeover() then transition(waiting); out: send(claim, id); end;
    end;
    state waiting
        when entry() then statehold(wait); end;
        when timeover() then
            if owner == id then transition(critical); else transition(idle); end;
        end;
    end;
    state critical
        when entry() then statehold(random(0, 10)); end;
        when timeover() then transition(idle); out: send(claim, 0); end;
    end;
end;
