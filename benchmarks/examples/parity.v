// The parity of a byte: fold it to four bits, and look those up in a table.
module parity(input [7:0] x, output ok);
  wire [15:0] table_ = $anyconst;
  wire [7:0] fold = $anyconst;
  wire [7:0] folded = x ^ x >> fold;
  assign ok = table_[folded[3:0]] == ^x;
endmodule
