// An attacker sets out for a base at any time. A radar looks once in each sweep, and a battery
// needs some time to launch an interceptor. Ranges are in kilometres, and times in seconds.
//     deferent check examples/x/defence.x

couple Defence
parameter:
    real sweep = 10;
port:
    event input bool raid;
part:
    Attacker attacker;
    Radar radar(sweep = sweep);
    Interceptor interceptor;
connection:
    connect(raid, attacker.start);
    connect(attacker.range, radar.target);
    connect(attacker.range, interceptor.target);
    connect(radar.alarm, interceptor.alarm);
    connect(interceptor.hit, attacker.hit);
end;

discrete Attacker
parameter:
    real speed = 0.5;
port:
    event input bool start, hit;
    output real range = 100;
state:
    initial state waiting
        when receive(start) then transition(inbound); end;
    end;
    state inbound
        catch equation der(range) = -speed; end;
        when receive(hit) then transition(destroyed); end;
    end;
    state destroyed
    end;
end;

discrete Radar
parameter:
    real sweep;
    real reach = 40;
port:
    input real target;
    event output bool alarm;
state:
    initial state searching
        when entry() then statehold(sweep); end;
        when timeover() then
            if target <= reach then transition(tracking); else transition(searching); end;
        out:
            if target <= reach then send(alarm, true); end;
        end;
    end;
    state tracking
    end;
end;

discrete Interceptor
parameter:
    real speed = 1;
value:
    real range = 0;
port:
    input real target;
    event input bool alarm;
    event output bool hit;
state:
    initial state ready
        when receive(alarm) then transition(launching); end;
    end;
    state launching
        when entry() then statehold(random(5, 20)); end;
        when timeover() then transition(flying); end;
    end;
    state flying
        catch equation der(range) = speed; end;
        when range >= target then transition(spent); out: send(hit, true); end;
    end;
    state spent
    end;
end;
