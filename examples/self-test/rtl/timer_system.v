// All that a CPU needs to test the timer: a ROM with the image, a RAM, and `timer_selftest` from `scanpack insert`.
// The CPU's side is a valid/ready bus like PicoRV32's: a request stands until the cycle in which `ready` is high.
//
//   0x00000000  ROM, 4 KB      0x20000000  RAM, 1 KB      0x40000000  the scan port
`default_nettype none

module timer_system #(
    parameter IMAGE = "out/selftest.vmem"
) (
    input  wire        clk,
    input  wire        reset_n,
    input  wire        valid,
    input  wire [31:0] address,
    input  wire [31:0] write_data,
    input  wire [ 3:0] write_strobes,  // 0 for a read
    output wire [31:0] read_data,
    output wire        ready,

    input  wire test_mode,
    output wire done,
    output wire pass,

    input  wire        timer_reset,
    input  wire        timer_write,
    input  wire [ 1:0] timer_address,
    input  wire [11:0] timer_write_data,
    output wire [11:0] timer_read_data,
    output wire        timer_pwm,
    output wire        timer_irq
);
  wire at_ram = address[30:29] == 2'b01, at_port = address[30];

  // The first cycle of a request is APB's setup phase, and the memories read in it.
  reg begun;
  always @(posedge clk or negedge reset_n) begin
    if (!reset_n) begun <= 1'b0;
    else begun <= valid && !ready;
  end

  reg [31:0] rom[0:1023], ram[0:255], memory_data;
  integer lane;
  initial $readmemh(IMAGE, rom);
  always @(posedge clk) begin
    memory_data <= at_ram ? ram[address[9:2]] : rom[address[11:2]];
    for (lane = 0; lane < 4; lane = lane + 1) begin
      if (valid && at_ram && write_strobes[lane]) ram[address[9:2]][8*lane+:8] <= write_data[8*lane+:8];
    end
  end

  wire [31:0] port_data;
  wire port_ready;
  assign read_data = at_port ? port_data : memory_data;
  assign ready = begun && (!at_port || port_ready);

  timer_selftest timer (
      .clk       (clk),
      .reset     (timer_reset),
      .write     (timer_write),
      .address   (timer_address),
      .write_data(timer_write_data),
      .read_data (timer_read_data),
      .pwm       (timer_pwm),
      .irq       (timer_irq),

      .st_test_mode(test_mode),
      .st_pclk     (clk),
      .st_presetn  (reset_n),
      .st_psel     (valid && at_port),
      .st_penable  (begun),
      .st_pwrite   (write_strobes != 4'd0),
      .st_paddr    (address[7:0]),
      .st_pwdata   (write_data),
      .st_pstrb    (write_strobes),
      .st_prdata   (port_data),
      .st_pready   (port_ready),
      .st_pslverr  (),
      .st_word_fed (1'b0),
      .st_done     (done),
      .st_pass     (pass)
  );
endmodule

`default_nettype wire
