// The controller is far too weak, so the valve hardly opens as the level rises.
//     deferent check examples/x/tank_faulty.x --step 1

couple WeakTankSystem
    import TankSystem;
    extends TankSystem(gain = 0.05);
end;
