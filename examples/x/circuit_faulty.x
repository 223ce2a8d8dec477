// The resistor is ten times too small, so the inrush current passes its rating.
//     deferent check examples/x/circuit_faulty.x --step 0.01

couple HastyCharger
    import Charger;
    extends Charger(resistance = 100);
end;
