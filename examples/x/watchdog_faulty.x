// The timeout is shorter than the longest job, so a healthy task can be reset.
//     deferent check examples/x/watchdog_faulty.x

couple Impatient
    import Supervised;
    extends Supervised(timeout = 3);
end;
