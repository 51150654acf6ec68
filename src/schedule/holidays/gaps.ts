// The countries whose holiday data is known to be incomplete. `npm run test:interop` holds this table true, against
// PyPI's `holidays`.

/** The data of `GB` itself has only the days that all of these share. */
export const UK_PARTS = ["GB-ENG", "GB-NIR", "GB-SCT", "GB-WLS"];

/** What the data lacks, and for which countries. */
export const GAPS: Readonly<Record<string, string>> = {
  "Diwali, Holi and Eid": "IN",
  "Vesak after 2026": "MY SG TH",
  "Vesak after 2027": "ID",
  "most days of the long breaks": "CN",
  "the substitutes for Christmas": "CA",
  "two or more days off a year": `AG AI AL AO AX AZ BD BG BN CC CD CX EC EG FJ GD GI GM GQ GU GY HN IM KY LI LK MS MU NG
    PH RW SA SL SS SV TN TW VG VN XK ZW`,
};

/** What the data lacks for a country, and so for each of its parts. */
export function findGap(code: string): string | undefined {
  return Object.entries(GAPS).find(([, countries]) => countries.includes(code.slice(0, 2)))?.[0];
}
