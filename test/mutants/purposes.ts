// The requirements that each statement of the model answers serves. They are model-labelled: a
// language model wrote them from the tasks. The first pattern that matches a statement applies.
const PURPOSES: [RegExp, string][] = [
  [/^init: .*net\.address/, "header"],
  [/^init: .*net\.mutex/, "mutex"],
  [/^init: .*semInit|^init: for \(let port/, "block count full wake"],
  [/^init: .*(activateInterruptProcess|base \+ 24)/, "block count free"],
  [/^init: /, "physical seven handOver"],

  [/UserBuffer\.check/, "pointers"],
  [/readU64/, "pointers small readOnce"],
  [/net\.mutex/, "mutex"],
  [/^interruptProcess: .*(waitForInterrupt|inl\()/, "block count free anyTime"],
  [/sleepers|net\.room|net\.arrival/, "wake full block"],
  [/^interruptProcess: for /, "count order free block"],
  [/^interruptProcess: .*semSignal/, "count block"],
  [/^interruptProcess: if \(message\.len/, "stray bounded port"],
  [/^interruptProcess: .*its\.(queue|count)/, "bounded order port giveBack"],
  [/^interruptProcess: .*(outl|allocate)/, "giveBack anyTime"],
  [/^(interruptProcess|receive): .*\.free\(\)/, "free bounded anyTime"],
  [/^interruptProcess: .*eop/, "count block"],

  [/^send: if \(len >/, "tooLong"],
  [
    /^send: .*(const packets|const offset|const part|sequence\);|\.read\(|for \(let sequence)/,
    "payload",
  ],
  [/^send: .*(\.src|\.dst|(message|packet)\.len =)/, "header payload"],
  [/^send: .*(\.free\(\)|for \(let i|if \(!)/, "noBuffer"],
  [/^send: (while|if \(next)/, "full wake"],
  [/^send: return false/, "full noBuffer tooLong"],
  [/^send: return true/, "payload full"],
  [/^send: .*(const next|net\.tail =|const descriptor)/, "order handOver full"],
  [/^send: /, "handOver once anyTime"],

  [/^receive: if \(port/, "port"],
  [/^receive: (if \((message\.len|size) > room|return false|semSignal\()/, "small"],
  [/^receive: semWait\(/, "block order"],
  [/^receive: .*(abortCaller|== NONE)/, "noClaim"],
  [
    /^receive: .*(writeU32|writeU64|return |copied \+=|total \+=|let total|let copied)/,
    "outputs small payload",
  ],
  [/^receive: .*(\.write\(|const size|skip|if \(total)/, "payload small outputs"],
  [/^receive: .*(last)/, "payload large block"],
  [/^receive: .*(outl|BUFFER_SIZE)/, "giveBack anyTime physical"],
  [/^receive: for \(; net\.claims|released|owner/, "own giveBack order"],
  [/^receive: .*(toread =|its\.first|its\.count)/, "order bounded"],

  [/^claimed: /, "again own order"],
  [/^claim: /, "order dead own"],
  [/^waitnet: .*(position =|position ==)/, "order again block size"],
  [/^waitnet: sem/, "size block noClaim"],
  [/^waitnet: /, "size order"],
];

export const purposesOf = (statement: string) =>
  PURPOSES.find(([pattern]) => pattern.test(statement))?.[1].split(" ") ?? [];
