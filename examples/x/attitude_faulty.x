// With too little damping the missile swings far past the commanded angle.
//     deferent check examples/x/attitude_faulty.x

couple Swinging
    import Attitude;
    extends Attitude(damping = 1);
end;
