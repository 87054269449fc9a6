// What `nucleo learn` itself says, around the steps' own text.
import type { Language } from "./course.js";

interface Words {
  step(number: number, count: number): string;
  passed: string;
  hint(number: number, count: number): string;
  lastHint: string;
  watching(file: string): string;
  again(file: string): string;
  next(title: string): string;
  kept(file: string): string;
  finished(folder: string): string;
}

export const WORDS: Record<Language, Words> = {
  en: {
    step: (number, count) => `Step ${number} of ${count}`,
    passed: "passed",
    hint: (number, count) => `Hint ${number} of ${count}`,
    lastHint: "That was the last. `nucleo learn` with --solution prints the whole answer.",
    watching: (file) =>
      `Save ${file} to have it marked. Type h and Enter for a hint, or q to quit.`,
    again: (file) => `Change ${file}, and run this again. With --hint it gives a hint.`,
    next: (title) => `Next: ${title}. Run this again to see it.`,
    kept: (file) => `Your own file is now ${file}.`,
    finished: (folder) =>
      `That was the last step: your driver is a whole answer to the exam. \`nucleo grade\` marks\n${folder} as an examiner would, and \`nucleo exam --list\` names six more to sit.`,
  },
  it: {
    step: (number, count) => `Passo ${number} di ${count}`,
    passed: "superato",
    hint: (number, count) => `Suggerimento ${number} di ${count}`,
    lastHint: "Era l'ultimo. `nucleo learn` con --solution stampa tutta la soluzione.",
    watching: (file) =>
      `Salva ${file} per farlo correggere. Scrivi h e Invio per un suggerimento, o q per uscire.`,
    again: (file) => `Modifica ${file} e ripeti il comando. Con --hint dà un suggerimento.`,
    next: (title) => `Prossimo passo: ${title}. Ripeti il comando per vederlo.`,
    kept: (file) => `Il tuo file ora è ${file}.`,
    finished: (folder) =>
      `Era l'ultimo passo: il tuo driver risponde a tutto l'esame. \`nucleo grade\` corregge\n${folder} come farebbe un docente, e \`nucleo exam --list\` ne elenca altri sei.`,
  },
};
