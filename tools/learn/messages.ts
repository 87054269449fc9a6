// The messages of `nucleo learn` itself, in English and Italian. The lessons' text is in tutorial/.
import type { Language } from "../i18n/translate.js";

interface Words {
  lesson(number: number, count: number): string;
  /** Introduces the failure of the driver that the lesson starts from. */
  example: string;
  /** The heading above the learner's own failure. */
  yourResult(file: string): string;
  passed: string;
  hint(number: number, count: number): string;
  lastHint: string;
  watching(file: string): string;
  again(file: string): string;
  next(title: string): string;
  kept(file: string): string;
  finished(command: string, folder: string): string;
}

export const WORDS: Record<Language, Words> = {
  en: {
    lesson: (number, count) => `Lesson ${number} of ${count}`,
    example: "Example, not your result. The driver that this lesson starts from fails like this:",
    yourResult: (file) => `Your result, for ${file}`,
    passed: "passed",
    hint: (number, count) => `Hint ${number} of ${count}`,
    lastHint: "That was the last hint. To see the whole answer, run this again with --solution.",
    watching: (file) =>
      `Save ${file} to have it marked. Type h and Enter for a hint, or q to quit.`,
    again: (file) => `Change ${file}, and run this again. Add --hint for a hint.`,
    next: (title) => `Next: ${title}. Run this again to see it.`,
    kept: (file) => `Your own file is now ${file}.`,
    finished: (command, folder) =>
      `That was the last lesson: your driver is a complete answer to the exam.\nTo mark it as an examiner would: ${command} grade ${folder}\nTo see the other exams: ${command} exam --list`,
  },
  it: {
    lesson: (number, count) => `Lezione ${number} di ${count}`,
    example: "Esempio, non il tuo risultato. Il driver da cui parte questa lezione fallisce così:",
    yourResult: (file) => `Il tuo risultato, per ${file}`,
    passed: "superato",
    hint: (number, count) => `Suggerimento ${number} di ${count}`,
    lastHint:
      "Era l'ultimo suggerimento. Per vedere tutta la soluzione, ripeti il comando con --solution.",
    watching: (file) =>
      `Salva ${file} per farlo correggere. Scrivi h e Invio per un suggerimento, o q per uscire.`,
    again: (file) => `Modifica ${file} e ripeti il comando. Con --hint dà un suggerimento.`,
    next: (title) => `Prossima lezione: ${title}. Ripeti il comando per vederla.`,
    kept: (file) => `Il tuo file ora è ${file}.`,
    finished: (command, folder) =>
      `Era l'ultima lezione: il tuo driver risponde a tutto l'esame.\nPer correggerlo come farebbe un docente: ${command} grade ${folder}\nPer vedere gli altri esami: ${command} exam --list`,
  },
};
