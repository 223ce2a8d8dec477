// A battery charges a capacitor through a resistor: v = 5 (1 - exp(-t / RC)), with RC = 1.
//     deferent simulate examples/x/circuit.x --step 0.01 --ticks 101
//     deferent check examples/x/circuit.x --step 0.01

couple Charger
parameter:
    real resistance = 1000;
part:
    Battery battery(voltage = 5);
    Resistor resistor(resistance = resistance);
    Capacitor capacitor(capacitance = 0.001);
    Ground ground;
connection:
    connect(battery.p, resistor.p);
    connect(resistor.n, capacitor.p);
    connect(capacitor.n, battery.n);
    connect(battery.n, ground.p);
end;

connector Pin
value:
    real v;
    flow real i;
end;

continuous TwoPin
value:
    real v, i;
port:
    Pin p, n;
equation:
    v = p.v - n.v;
    0 = p.i + n.i;
    i = p.i;
end;

continuous Battery
    extends TwoPin;
parameter:
    real voltage;
equation:
    v = voltage;
end;

continuous Resistor
    extends TwoPin;
parameter:
    real resistance;
equation:
    resistance * i = v;
end;

continuous Capacitor
    extends TwoPin(v = 0);
parameter:
    real capacitance;
equation:
    i = capacitance * der(v);
end;

continuous Ground
port:
    Pin p;
equation:
    p.v = 0;
end;
