-- Self-checking bench for @MODULE@.
-- It follows the script below, with random stalls on both sides. The expected outputs come from
-- golayhw's golden model. It prints PASS, or stops with a failure.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity @MODULE@_tb is
end entity;

architecture test of @MODULE@_tb is
  constant VALUE_BITS  : positive := @VALUE_BITS@;
  constant OUT_BITS    : positive := @OUT_BITS@;
  constant PATIENCE    : positive := @PATIENCE@;  -- clocks for which a busy core may leave both streams still
  constant ASYNC_RESET : boolean := @ASYNC_RESET@;  -- does the reset act before the next edge?

  -- A step of the script is an action and a value.
  type action_type is (
    SEND,     -- offer a beat until it is taken
    EXPECT,   -- this beat must come out next, unless a reset drops it
    IDLE,     -- offer nothing for this many clocks
    SILENCE,  -- offer nothing until all that is expected has come out
    RESET,    -- one clock of reset
    EARLY     -- one clock of reset, in which the source already offers a beat
  );
  type step_type is record
    action : action_type;
    value  : std_logic_vector(VALUE_BITS - 1 downto 0);
  end record;
  type script_type is array (natural range <>) of step_type;

  -- A beat that goes in is @INPUT@.
  -- One that comes out is @OUTPUT@.
  -- Zeros in front fill each value up to VALUE_BITS.
  constant SCRIPT : script_type := (
    @SCRIPT@
  );

  @PORTS@

  function image(bits : std_logic_vector) return string is
    variable text  : string(1 to bits'length);
    variable place : natural := 0;
  begin
    for i in bits'range loop
      place := place + 1;
      text(place) := std_logic'image(bits(i))(2);
    end loop;
    return text;
  end function;
begin
  @INSTANCE@

  process
    type queue_type is array (SCRIPT'range) of std_logic_vector(OUT_BITS - 1 downto 0);
    variable expected                          : queue_type;  -- from head to tail
    variable head, tail, passed, clocks, quiet : natural := 0;
    variable noise                             : unsigned(31 downto 0) := x"00000001";  -- xorshift
    variable offered, stalled                  : boolean := false;
    variable in_reset, was_reset               : boolean := false;

    procedure check(holds : boolean; fault : string) is
    begin
      assert holds report "FAIL: " & fault & " at clock " & integer'image(clocks) severity failure;
    end procedure;

    -- One clock. The core's outputs are checked just before its rising edge.
    procedure tick is
      variable got         : std_logic_vector(OUT_BITS - 1 downto 0);
      variable ready, shut : boolean;
    begin
      noise := noise xor shift_left(noise, 13);
      noise := noise xor shift_right(noise, 17);
      noise := noise xor shift_left(noise, 5);
      -- Now and then the sink stops for long enough to fill the core.
      ready := noise(1 downto 0) /= 0 and clocks mod (4 * PATIENCE) < 3 * PATIENCE;
      m_axis_tready <= '0';
      if ready then
        m_axis_tready <= '1';
      end if;
      @RESET@ <= not @ACTIVE@;
      if in_reset then
        @RESET@ <= @ACTIVE@;
      end if;
      wait for 5 ns;

      check(clocks = 0 or not (is_x(s_axis_tready) or is_x(m_axis_tvalid)), "a handshake is unknown");
      shut := was_reset or (ASYNC_RESET and in_reset and clocks > 0);
      check(not shut or (s_axis_tready = '0' and m_axis_tvalid = '0'), "tready or tvalid is high in reset");
      check(shut or not stalled or m_axis_tvalid = '1', "a stalled beat was withdrawn");
      quiet := quiet + 1;
      if clocks > 0 and m_axis_tvalid = '1' then
        check(head /= tail, "no beat is due");
        got := @OUTPUT@;
        check(got = expected(head), "the beat is " & image(got) & ", not " & image(expected(head)) & ",");
        if ready then
          head := head + 1;
          passed := passed + 1;
        end if;
        quiet := 0;
      end if;
      offered := offered and s_axis_tready /= '1';
      stalled := m_axis_tvalid = '1' and not ready and not in_reset;
      was_reset := in_reset;

      clk <= '1';
      wait for 5 ns;
      clk <= '0';
      if not offered then
        s_axis_tvalid <= '0';
      end if;
      clocks := clocks + 1;
    end procedure;

    procedure offer(beat : std_logic_vector(VALUE_BITS - 1 downto 0)) is
    begin
      @OFFER@
      s_axis_tvalid <= '1';
      offered := true;
      quiet := 0;
    end procedure;
  begin
    clk <= '0';
    s_axis_tvalid <= '0';
    for i in SCRIPT'range loop
      in_reset := SCRIPT(i).action = RESET or SCRIPT(i).action = EARLY;
      case SCRIPT(i).action is
        when SEND =>
          while not offered and noise(3 downto 2) = 0 loop
            tick;
          end loop;
          offer(SCRIPT(i).value);
          while offered and quiet < PATIENCE loop
            tick;
          end loop;
          check(not offered, "a beat is still refused");
        when EXPECT =>
          expected(tail) := SCRIPT(i).value(OUT_BITS - 1 downto 0);
          tail := tail + 1;
        when IDLE =>
          for count in 1 to to_integer(unsigned(SCRIPT(i).value(15 downto 0))) loop
            tick;
          end loop;
        when SILENCE =>
          quiet := 0;
          while quiet < PATIENCE loop
            tick;
          end loop;
          check(head = tail, "a beat is still held back");
        when RESET | EARLY =>
          if SCRIPT(i).action = EARLY then
            offer(SCRIPT(i).value);
          end if;
          tick;
          head := tail;
      end case;
    end loop;
    report "PASS: " & integer'image(passed) & " beats";
    wait;
  end process;
end architecture;
