// The bench that bench.py describes. Arguments: bytes of s_axis_tdata, drain, limit.
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <vector>

#include "Vcore.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

struct Event {
  uint64_t clock;
  uint32_t data;
  uint16_t user, flags;
};

static std::vector<char> read_file(const char *name) {
  std::ifstream file(name, std::ios::binary | std::ios::ate);
  std::vector<char> bytes(file.tellg());
  file.seekg(0).read(bytes.data(), bytes.size());
  return bytes;
}

int main(int, char **argv) {
  const size_t bytes = std::strtoull(argv[1], nullptr, 10);
  const uint64_t drain = std::strtoull(argv[2], nullptr, 10);
  const uint64_t limit = std::strtoull(argv[3], nullptr, 10);
  const std::vector<char> beats = read_file("beats.bin"), control = read_file("control.bin");
  std::ofstream log("events.bin", std::ios::binary);

  VerilatedContext context;
  context.traceEverOn(VM_TRACE);
  Vcore core(&context);
#if VM_TRACE
  VerilatedVcdC waves;
  core.trace(&waves, 1);
  waves.open("waves.vcd");
#endif
  auto set_clock = [&](bool level) {
    core.clk = level;
    core.eval();
#if VM_TRACE
    waves.dump(context.time());
    context.timeInc(5000);
#endif
  };

  core.rst = 1;
  set_clock(0);
  set_clock(1);
  const char *beat = beats.data(), *const end = beat + beats.size();
  bool was_reset = false;
  for (uint64_t clock = 0, quiet = 0; clock < limit && quiet < drain; clock++) {
    const bool more = beat != end;
    const char step = control[clock % control.size()];
    core.rst = more && (beat[bytes] & 2) && !was_reset;
    if (more && !core.rst && !core.s_axis_tvalid && (step & 1)) {
      std::memcpy(&core.s_axis_tdata, beat, bytes);
      core.s_axis_tlast = beat[bytes] & 1;
      core.s_axis_tvalid = 1;
    }
    core.m_axis_tready = (step & 2) && !core.rst;
    set_clock(0);

    const bool taken = core.s_axis_tvalid && core.s_axis_tready;
    Event event{clock, core.m_axis_tdata, 0, uint16_t(taken | core.m_axis_tvalid << 1 | core.rst << 2)};
    if (event.flags) {
#ifdef HAS_USER
      event.user = core.m_axis_tuser;
#endif
      event.flags |= core.m_axis_tready << 3 | core.m_axis_tlast << 4;
      log.write(reinterpret_cast<const char *>(&event), sizeof event);
    }
    quiet = more || core.m_axis_tvalid ? 0 : quiet + 1;
    was_reset = (was_reset || core.rst) && !taken;
    set_clock(1);
    if (taken) {
      beat += bytes + 1;
      core.s_axis_tvalid = 0;
    }
  }
  core.final();
  log.close();
  return log ? 0 : 1;
}
