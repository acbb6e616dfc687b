-- Records MAME's disk ports as a trace, on the machines pentagon and specpls3:
--   TRACE=game.trace mame pentagon -flop1 game.trd -autoboot_delay 0 -autoboot_script record-mame.lua
local machine = manager.machine
local beta = machine.devices[":beta"]
local trace = assert(io.open(os.getenv("TRACE") or "mame.trace", "w"))
trace:setvbuf("line")
trace:write("fdc-trace 1\nboard ", beta and "beta128" or "plus3", "\nclock 1000000000\nsource MAME\n")

local BETA_PORTS = {[0x1F] = true, [0x3F] = true, [0x5F] = true, [0x7F] = true, [0xFF] = true}
local PLUS3_PORTS = {[0x1000] = 0x1FFD, [0x2000] = 0x2FFD, [0x3000] = 0x3FFD}
local trdos_paged_in = beta and emu.item(beta.items["0/m_betadisk_active"])

-- Outside TR-DOS, the Beta128's ports belong to the joystick and the floating bus.
local function disk_port(address)
  if not beta then return PLUS3_PORTS[address & 0xF002] end
  return BETA_PORTS[address & 0xFF] and trdos_paged_in:read(0) ~= 0 and address & 0xFF
end

local function recorder(direction)
  return function(address, value)
    local port = disk_port(address)
    if port then
      local now = machine.time
      trace:write(("%d %s %02X %02X\n"):format(now.seconds * 1000000000 + now.nsec, direction, port, value))
    end
  end
end

-- A tap lasts only while something refers to it.
local ports = machine.devices[":maincpu"].spaces["io"]
RECORDING_TAPS = {ports:install_read_tap(0, 0xFFFF, "trace reads", recorder("R")),
                  ports:install_write_tap(0, 0xFFFF, "trace writes", recorder("W"))}
