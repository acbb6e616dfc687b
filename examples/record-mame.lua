-- Records MAME's disk ports as a trace, on a Spectrum with a Beta128, a +3 or an Amstrad CPC:
--   TRACE=game.trace mame pentagon -flop1 game.trd -autoboot_delay 0 -autoboot_script record-mame.lua
local machine = manager.machine

-- Each of these turns an access of the Z80 into a port and value of the trace, or into nothing.
local function beta128(device)
  local PORTS = {[0x1F] = true, [0x3F] = true, [0x5F] = true, [0x7F] = true, [0xFF] = true}
  local trdos_paged_in = emu.item(device.items["0/m_betadisk_active"])
  -- Outside TR-DOS, these ports belong to the joystick and the floating bus.
  return function(address, value)
    return PORTS[address & 0xFF] and trdos_paged_in:read(0) ~= 0 and address & 0xFF, value
  end
end

local PLUS3_PORTS = {[0x1000] = 0x1FFD, [0x2000] = 0x2FFD, [0x3000] = 0x3FFD}
local function plus3(address, value)
  return PLUS3_PORTS[address & 0xF002], value
end

-- A CPC has the +3's controller at other ports. A10 and A7 are low for all of them, and A8 picks
-- the chip or the motors, whose bit is 0 here and 3 there.
local function cpc(address, value, direction)
  if address & 0x0480 ~= 0 then return nil end
  if address & 0x0100 == 0 then return direction == "W" and 0x1FFD, (value & 1) << 3 end
  return address & 1 == 1 and 0x3FFD or direction == "R" and 0x2FFD, value
end

local name, beta = machine.system.name, machine.devices[":beta"]
local board, translate
if beta and beta.items["0/m_betadisk_active"] then
  board, translate = "beta128", beta128(beta)
elseif machine.devices[":upd765"] and name:match("^cpc") then
  board, translate = "plus3", cpc
elseif machine.devices[":upd765"] and (name:match("^specpl") or name:match("^sp3e")) then
  board, translate = "plus3", plus3
else
  io.stderr:write("record-mame.lua does not know the disk ports of ", name,
                  "; it records pentagon, specpls3, cpc6128 and their like\n")
  os.exit(1)
end

local trace = assert(io.open(os.getenv("TRACE") or "mame.trace", "w"))
trace:setvbuf("line")
trace:write("fdc-trace 1\nboard ", board, "\nclock 1000000000\nsource MAME ", name, "\n")

local function recorder(direction)
  return function(address, data)
    local port, value = translate(address, data, direction)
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
