// A source fills a tank, and a PI controller works the outlet valve to hold the level.
// The loop saturates, which is proved only of a fixed step:
//     deferent check examples/x/tank.x --step 1

couple TankSystem
parameter:
    real gain = 2;
part:
    Source source;
    Tank tank;
    PiController controller(gain = gain);
connection:
    connect(source.flow, tank.inflow);
    connect(tank.sensor, controller.measured);
    connect(controller.command, tank.valve);
end;

// The flow triples after 150 seconds.
discrete Source
parameter:
    real low = 0.02;
port:
    event output real flow;
state:
    initial state starting
        when entry() then statehold(0); end;
        when timeover() then transition(trickling); out: send(flow, low); end;
    end;
    state trickling
        when entry() then statehold(150); end;
        when timeover() then transition(pouring); out: send(flow, 3 * low); end;
    end;
    state pouring
    end;
end;

continuous Tank
parameter:
    real area = 0.5;
    real height = 1.0;
    real valveGain = 0.05;
value:
    real level = 0;
    real outflow;
port:
    event input real inflow;
    input real valve;
    output real sensor;
equation:
    area * der(level) = inflow - outflow;
    outflow = limit(valveGain * valve, 0, 0.1);
    sensor = level;
end;

// Limiting the integral term keeps it from winding up while the tank first fills.
continuous PiController
parameter:
    real gain;
    real target = 0.25;
    real resetTime = 10;
value:
    real error;
    real integral = 0;
port:
    input real measured;
    output real command;
equation:
    error = measured - target;
    der(integral) = error / resetTime;
    command = gain * (error + limit(integral, 0, 1));
end;

function limit
port:
    input real x, low, high;
    output real y;
action:
    y = min(max(x, low), high);
end;
