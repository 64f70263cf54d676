// A safety game: two roads share a crossing. The inputs named controllable_* are the controller's.
module crossing(input clk, input car_north, input car_east,
                input controllable_green_north, input controllable_green_east,
                output green_north, output green_east);
  assign green_north = controllable_green_north;
  assign green_east = controllable_green_east;

  reg north_waited = 0, east_waited = 0;
  wire north_waits = car_north && !controllable_green_north;
  wire east_waits = car_east && !controllable_green_east;

  always @(posedge clk) begin
    north_waited <= north_waits;
    east_waited <= east_waits;
  end

  always @* begin
    // A car that waits does not turn back.
    assume (!north_waited || car_north);
    assume (!east_waited || car_east);
    // The roads never have green together, and no car waits twice in a row.
    assert (!(controllable_green_north && controllable_green_east));
    assert (!(north_waited && north_waits));
    assert (!(east_waited && east_waits));
  end
endmodule
