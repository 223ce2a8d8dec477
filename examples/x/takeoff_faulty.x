// The crew would still reject the take-off at V1 itself, and by the time it brakes it is faster.
//     deferent check examples/x/takeoff_faulty.x

couple Late
    import Takeoff;
    extends Takeoff(margin = 0);
end;
