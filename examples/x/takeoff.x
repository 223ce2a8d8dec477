// An aircraft starts its take-off roll, and one engine fails at any moment. The crew
// needs up to two seconds to brake, and the brakes can only stop it from the decision speed V1.
//     deferent check examples/x/takeoff.x

couple Takeoff
parameter:
    real v1 = 63;
    real rotationSpeed = 70;
    real margin = 6;
part:
    Engine engine;
    Aircraft aircraft;
    Crew crew(commitSpeed = v1 - margin, rotationSpeed = rotationSpeed);
connection:
    connect(engine.failed, aircraft.engineFailed);
    connect(engine.failed, crew.warning);
    connect(aircraft.speed, crew.speed);
    connect(crew.brake, aircraft.brake);
    connect(crew.rotate, aircraft.rotate);
end;

discrete Engine
port:
    event output bool failed;
state:
    initial state running
        when entry() then statehold(random(0, 40)); end;
        when timeover() then transition(dead); out: send(failed, true); end;
    end;
    state dead
    end;
end;

discrete Aircraft
value:
    real thrust = 2.5;
port:
    event input bool engineFailed, brake, rotate;
    output real speed = 0;
state:
    initial state rolling
        catch equation der(speed) = thrust; end;
        when receive(brake) then transition(braking); end;
        when receive(rotate) then transition(airborne); end;
        when receive(engineFailed) then thrust = 1.25; end;
    end;
    state braking
        catch equation der(speed) = -3; end;
        when speed <= 0 then transition(stopped); end;
    end;
    state airborne
    end;
    state stopped
    end;
end;

discrete Crew
parameter:
    real commitSpeed;
    real rotationSpeed;
port:
    input real speed;
    event input bool warning;
    event output bool brake, rotate;
state:
    initial state watching
        when speed >= commitSpeed then transition(committed); end;
        when receive(warning) then transition(reacting); end;
    end;
    state reacting
        when entry() then statehold(random(1, 2)); end;
        when timeover() then transition(done); out: send(brake, true); end;
    end;
    state committed
        when speed >= rotationSpeed then transition(done); out: send(rotate, true); end;
    end;
    state done
    end;
end;
