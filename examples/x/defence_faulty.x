// The radar turns so slowly that an attacker can come too near before it is seen.
//     deferent check examples/x/defence_faulty.x

couple SlowRadar
    import Defence;
    extends Defence(sweep = 20);
end;
