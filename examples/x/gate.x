// The barrier of ../properties/gate.xml, with a tick of one second.
//     deferent check examples/x/gate.x -p 'Gate.timer <= hold'

couple Barrier
parameter:
    int hold = 3;
port:
    input bool request;
part:
    Gate Gate(hold = hold);
connection:
    connect(request, Gate.request);
end;

discrete Gate
parameter:
    int hold;
value:
    int timer = 0;
port:
    input bool request;
    event output int opened;
state:
    initial state closed
        when entry() then statehold(1); end;
        when timeover() then
            if request then transition(opening); else transition(closed); end;
        end;
    end;
    state opening
        when entry() then statehold(1); end;
        when timeover() then timer = 0; transition(open); out: send(opened, 1); end;
    end;
    state open
        when entry() then statehold(1); end;
        when timeover() then
            if timer < hold then
                timer++;
                transition(open);
            else if timer == hold then
                transition(closed);
            else
                transition(jammed);
            end;
        end;
    end;
    state jammed
    end;
end;
