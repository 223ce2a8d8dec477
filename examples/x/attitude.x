// An autopilot turns a missile to a new pitch angle, through a fin that lags, in gusts of any shape.
//     deferent check examples/x/attitude.x

couple Attitude
parameter:
    real command = 0.1;
    real damping = 2.5;
port:
    input real gust;
part:
    Autopilot autopilot(command = command, damping = damping);
    Fin fin;
    Airframe airframe;
connection:
    connect(gust, airframe.gust);
    connect(airframe.pitch, autopilot.pitch);
    connect(airframe.rate, autopilot.rate);
    connect(autopilot.demand, fin.demand);
    connect(fin.angle, airframe.fin);
end;

continuous Autopilot
parameter:
    real command;
    real damping;
    real gain = 4;
port:
    input real pitch, rate;
    output real demand;
equation:
    demand = gain * (command - pitch) - damping * rate;
end;

continuous Fin
parameter:
    real lag = 0.125;
port:
    input real demand;
    output real angle = 0;
equation:
    lag * der(angle) = demand - angle;
end;

continuous Airframe
parameter:
    real drag = 0.5;
port:
    input real fin, gust;
    output real pitch = 0, rate = 0;
equation:
    der(pitch) = rate;
    der(rate) = fin + gust - drag * rate;
end;
