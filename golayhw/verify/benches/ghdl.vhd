-- The bench that bench.py describes. ghdl.py fills in what stands in braces.
library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;

entity golayhw_bench is
end entity;

architecture test of golayhw_bench is
  constant STEP_BITS      : positive := {step_bits};
  constant CONTROLS       : positive := {controls};
  constant PATIENCE       : positive := {patience};
  constant LIMIT          : natural := {limit};
  constant INITIAL_VALUES : boolean := {initial_values};

  signal clk, rst, rst_n, m_axis_tready             : std_logic := '0';
  signal s_axis_tvalid, s_axis_tlast                : std_logic := '0';
  signal s_axis_tready, m_axis_tvalid, m_axis_tlast : std_logic;
  signal s_data                                     : std_logic_vector(STEP_BITS - 41 downto 0) := (others => '0');
  signal s_id, m_data, m_id, m_user                 : std_logic_vector(31 downto 0) := (others => '0');
begin
  core : entity work.{core} port map ({port_map});

  process
    file script      : text open read_mode is "script.txt";
    file pattern     : text open read_mode is "control.txt";
    file events      : text open write_mode is "events.txt";
    variable row     : line;
    type control_type is array (0 to CONTROLS - 1) of bit_vector(7 downto 0);
    variable control : control_type;
    variable step    : bit_vector(STEP_BITS - 1 downto 0);

    variable clock, quiet, offers        : natural := 0;
    variable beat, earlier               : std_logic_vector(96 downto 0);
    variable send, reset, silence        : boolean;
    variable valid, ready                : boolean;
    variable unknown, taken, moved       : boolean;
    variable offered, held, stop         : boolean := false;
    variable done, was_reset             : boolean := true;

    function level(condition : boolean) return std_logic is
    begin
      if condition then
        return '1';
      end if;
      return '0';
    end function;

    procedure log(flags : std_logic_vector) is
    begin
      write(row, clock);
      for field in 0 to 2 loop
        write(row, ' ');
        write(row, to_bitvector(beat(32 * field + 31 downto 32 * field)));
      end loop;
      write(row, ' ');
      write(row, to_bitvector(flags));
      writeline(events, row);
    end procedure;
  begin
    for i in control'range loop
      readline(pattern, row);
      read(row, control(i));
    end loop;

    while not stop loop
      if done then
        exit when endfile(script);
        readline(script, row);
        read(row, step);
        send := step(0) = '1';
        reset := step(2) = '1';
        silence := step(3) = '1';
        quiet := 0;
      end if;
      if send and not offered and (reset or control(clock mod CONTROLS)(0) = '1') then
        s_data <= to_stdlogicvector(step(STEP_BITS - 1 downto 40));
        s_id <= to_stdlogicvector(step(39 downto 8));
        s_axis_tlast <= to_stdulogic(step(1));
        offered := true;
      end if;
      ready := control(clock mod CONTROLS)(1) = '1';
      s_axis_tvalid <= level(offered);
      m_axis_tready <= level(ready);
      rst <= level(reset);
      rst_n <= level(not reset);
      wait for 5 ns;

      valid := m_axis_tvalid = '1';
      beat := (others => '0');
      if valid then
        beat := m_axis_tlast & m_user & m_id & m_data;
      end if;
      unknown := is_x(s_axis_tready) or is_x(m_axis_tvalid) or is_x(beat) or (clock = 0 and reset and not INITIAL_VALUES);
      taken := offered and s_axis_tready = '1' and not unknown;
      if unknown then
        stop := not (clock = 0 and reset);  -- a core with no initial values has yet to see its reset
        beat := (others => '0');
        log(level(stop) & "00" & m_axis_tready & rst & "00");
      else
        moved := (held and (ready or not valid or beat /= earlier)) or (valid and not held);
        if taken or reset or was_reset or moved then
          log(s_axis_tready & beat(96) & m_axis_tready & rst & m_axis_tvalid & level(taken));
        end if;
        earlier := beat;
        quiet := quiet + 1;
        if valid or (send and not offered) then
          quiet := 0;
        end if;
        if valid and not held then
          offers := offers + 1;
        end if;
        held := valid and not ready;
      end if;
      if silence then
        done := quiet = PATIENCE;
      else
        done := taken or reset or not send;
      end if;
      stop := stop or offers > LIMIT or (quiet = PATIENCE and not done);
      was_reset := reset;
      offered := offered and not taken;

      clk <= '1';
      wait for 5 ns;
      clk <= '0';
      clock := clock + 1;
    end loop;
    file_close(events);
    wait;
  end process;
end architecture;
