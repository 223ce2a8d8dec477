// Rates are constant within each state, so this is proved exactly, in dense time.
//     deferent check examples/x/thermostat.x

discrete Thermostat
value:
    real temperature = 20;
state:
    initial state heating
        catch equation der(temperature) = 2; end;
        when temperature >= 22 then transition(cooling); end;
    end;
    state cooling
        catch equation der(temperature) = -0.5; end;
        when temperature < 18 then transition(heating); end;
    end;
end;
