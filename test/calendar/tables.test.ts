// Calendars as CSV, and as one date a line.
import { expect, it } from "vitest";
import { read, refusal } from "./support.ts";

it.each([
  "2027-03-01\n2027-12-24",
  "# days\r\n\r\n2027-03-01 # moved; from 2027-02-01, 2027-02-02\r\n  # more\r\n2027-12-24\r\n",
  "March 1, 2027\nDec 24, 2027",
  "Holidays 2027\n2027-03-01\n2027-12-24",
  "########\n## DAYS\n#days off\n#\n#2027-01-01,2027-01-02\n2027-03-01\n2027-12-24",
  "#,Date\n1,2027-03-01\n2,2027-12-24",
  "2027-03-01,Start\n2027-12-24,End",
  "2027-03-01,2027-03-01,a\n2027-12-24,8 mai 1945",
  "Updated,2026-12-01,\nName,Start,End\na,2027-03-01,2027-03-01\nb,2027-12-24,2027-12-24",
  "Date\n2027-03-01\n2027-12-24",
  "2027-03-01,Monday\n2027-12-24,Friday",
  "Monday, March 1, 2027\nFriday, December 24, 2027",
  "date,name\nMarch 1, 2027,a\n2027-12-24 00:00:00",
])("reads the two days of %j, and of no other year", async (text) => {
  expect((await read(text)).spans(2027, 2028)).toEqual(["2027-03-01/2027-03-02", "2027-12-24/2027-12-25"]);
});

it.each([
  'from,to,reason\n2027-03-01,2027-03-03,"a, b; #c"',
  ' Start Date ;END_DATE;Title;\n\n;;;\n2027-03-01;2027-03-03;"a, b; #c";\n',
  "name\tstartsAt\tends-at\tid\na, b; #c\t2027-03-01\t2027-03-03\t7",
  'Freezes: all teams,,\nExported,2026-12-01,\n,,\nstart,end,summary\n2027-03-01, 2027-03-03, "a, b; #c"',
  'sep=;\nstart;end;name\n2027-03-01;2027-03-03;"a, b; #c"',
  '\ufeff"from","to","reason"\r\n"2027-03-01","2027-03-03","a,\r\nb; #c"\r\n',
  '2027-03-01,2027-03-03,"a, b; #c"',
  "a, b; #c\t2027-03-01\t2027-03-03",
  '# from;to\n2027-03-01,2027-03-03,"a, b; #c"',
])("reads the range and its reason in %j", async (text) => {
  const calendar = await read(text);
  expect([calendar.spans(), calendar.reasons()]).toEqual([["2027-03-01/2027-03-04"], ["a, b; #c"]]);
});

it("reads the times, weekdays and open ends of except", async () => {
  const calendar = await read("from,to\n2027-12-20 18:00,\nFri 15:00,Mon 8:00");
  expect(calendar.spans()).toEqual(
    expect.arrayContaining(["2027-12-20T18:00/never", "2027-01-08T15:00/2027-01-11T08:00"]),
  );
});

it.each([" ", "a b ", "x,", "\t"])("refuses a huge line of %j without working through it", async (piece) => {
  expect(await refusal(`a${piece.repeat(1_000_000)}b`)).toContain("a line too long for a row");
});

it("names the title and the columns that it ignores", async () => {
  expect((await read("Our days\ndate,owner,\n2027-03-01,Ops,x")).describe().summary).toMatch(
    /; ignored the title "Our days" and the fields "owner" and "column 3"$/,
  );
});

it.each([
  ["Date,Observed\n2027-03-01,2027-03-02", 'it[line 2] has the unknown field "Observed" beside "Date"'],
  ["Datum;Name\n2027-03-01;a", 'the unknown field "Datum", which holds a date'],
  ["date,Start Time\n2027-03-01,9:00", "holds a time"],
  ["date,closed\n2027-03-01,FALSE", "holds true or false"],
  ["date,days\n2027-03-01,3", "is named as a length"],
  ["date,date\n2027-03-01,2027-03-02", "has date twice"],
  ["date,name\n2027-03-01,a, b", "it[line 2] has more cells than the header has names"],
  ["date,name\n,a\n2027-03-01,b", "it[line 2] has no date"],
  ["2027-03-01\ndate,name\n2027-03-02,b", "line 1 of it looks like an entry, but stands above the header"],
  ["Launch,2027-12-20,2027-12-31\nName,Start,End\nSales,2027-11-24,2027-11-30", "stands above the header"],
  ["#,Start,Days\n1,2027-12-20,14", "is named as a length"],
  ["2027-03-01,2027-03-05,a\n2027-12-20,TBD,b", 'line 2 of it has "TBD" where an end may stand'],
  ["a;2027-12-20;31 Dez 2027\nb;2027-03-01;2027-03-05", 'line 1 of it has "31 Dez 2027" where an end'],
  ["2027-12-20,46752,a", 'has "46752" where an end may stand'],
  ["2027-12-20,'2027-12-31'", "where an end may stand"],
  ["2027-12-20,3 days", 'has "3 days" where an end may stand'],
  ["start,end,name\n#REF!,,\n", "line 2 of it starts with #"],
  ["start;end;name\r\n#NV;#NV;a\r\n", "line 2 of it starts with #"],
  ["start,end,name\n########,########,a\n", "line 2 of it starts with #"],
  ["2027-03-01\r\n#N/A\r\n", "line 2 of it starts with #"],
  ["2027-03-01,2027-03-02,2027-03-03", 'the unknown field "column 3"'],
  ["2027-03-01,14:00,16:00", "holds a time"],
  ["2027-03-01,2027-03-02,a\n2027-04-01,,b", "line 2 of it has an empty end"],
  ["01/02/2027\n01/03/2027", "It is unclear which number is the day"],
  ["Dce 24\nDec 25", 'it[line 1].date: got "Dce 24"'],
  ["Dce 24,Christmas Eve\nDec 25,Christmas", "it[line"],
  ["2027-02-30\n2027-03-01", "There is no such date"],
  ["2027-03-01: a\n2027-03-02", 'it[line 1].date: got "2027-03-01: a"'],
  ["2027-03-01\nand so on", 'it[line 2].date: got "and so on"'],
  ['date,name\n2027-03-01,"a\n2027-03-02,b', "has a quote that is never closed"],
  ['date,name\n2027-03-01,"a\n2027-03-02,b"', "has a quote that is never closed"],
  ["ticket,date\n#12,2027-03-01", "line 2 of it starts with #"],
  ["ticket,date\n#OPS-12,2027-03-01", "line 2 of it starts with #"],
])("refuses %j, and drops no row of it", async (text, message) =>
  expect(await refusal(text)).toContain(message),
);
