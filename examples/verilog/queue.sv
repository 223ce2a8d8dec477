// A queue of four bytes. With CARELESS set, it takes a fifth.
module queue #(parameter CARELESS = 0) (input clk, input push, input pop, input [7:0] data);
  reg [7:0] slots [0:3];
  reg [1:0] head = 0;
  reg [2:0] free = 4;
  wire takes = push && (free != 0 || CARELESS);
  wire gives = pop && free != 4;
  wire [1:0] tail = head - free[1:0];

  always @(posedge clk) begin
    if (takes) slots[tail] <= data;
    head <= head + gives;
    free <= free - takes + gives;
  end

  always @* begin
    gives_only_if_filled: assert (!(gives && free == 4));
    never_overfull: assert (free <= 4);
    fills: cover (free == 0);
    wraps: cover (head == 3 && slots[3] == 8'h2a);
  end
endmodule
