fn main() {
    deferent::run_command_line(&deferent::registry())
}
