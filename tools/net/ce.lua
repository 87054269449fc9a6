-- A Wireshark dissector for the ce card's frames.
--
--   wireshark -X lua_script:tools/net/ce.lua capture.pcap

local ETHERTYPE, HEADER_SIZE, MAX_PAYLOAD, BROADCAST = 0x88b5, 12, 4084, 0xffffffff

local ce = Proto("ce", "ce message")
local fields = {
  src = ProtoField.uint32("ce.src", "Source", base.DEC_HEX),
  dst = ProtoField.uint32("ce.dst", "Destination", base.DEC_HEX),
  len = ProtoField.uint32("ce.len", "Payload length", base.DEC),
  payload = ProtoField.bytes("ce.payload", "Payload"),
  text = ProtoField.string("ce.text", "Text"),
}
ce.fields = fields

local malformed = ProtoExpert.new("ce.malformed", "A card ignores this frame",
  expert.group.MALFORMED, expert.severity.ERROR)
ce.experts = { malformed }

local function name(address)
  return address == BROADCAST and "broadcast" or string.format("%.0f", address)
end

function ce.dissector(buffer, packet, root)
  packet.cols.protocol = "ce"
  local tree = root:add(ce, buffer())
  if buffer:len() < HEADER_SIZE then
    tree:add_proto_expert_info(malformed, "The frame is too short for a header")
    return
  end

  local src, dst, len = buffer(0, 4), buffer(4, 4), buffer(8, 4)
  tree:add_le(fields.src, src)
  tree:add_le(fields.dst, dst)
  tree:add_le(fields.len, len)
  local size = len:le_uint()
  packet.cols.info = string.format("%s to %s, %.0f bytes", name(src:le_uint()), name(dst:le_uint()), size)
  if size > MAX_PAYLOAD or HEADER_SIZE + size > buffer:len() then
    tree:add_proto_expert_info(malformed, "len is over 4084, or over what the frame holds")
  elseif size > 0 then
    local payload = buffer(HEADER_SIZE, size)
    tree:add(fields.payload, payload)
    if not payload:raw():find("%c") then tree:add(fields.text, payload, payload:string(ENC_UTF_8)) end
  end
end

DissectorTable.get("ethertype"):add(ETHERTYPE, ce)
