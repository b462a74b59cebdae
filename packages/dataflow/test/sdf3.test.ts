import { describe, expect, test } from "vitest";
import { analyse, DataflowError, readSdf3, writeSdf3 } from "../src/index.ts";
import { randomGraph } from "./self-timed.ts";

const XML = `<?xml version="1.0" encoding="UTF-8"?>
<sdf3 type="sdf" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="absent.xsd">
  <applicationGraph name="pair">
    <sdf name="pair" type="Pair">
      <actor name="café" type="A">
        <port name="o" type="out" rate="2"/>
        <port name="i" type="in" rate="2"/>
      </actor>
      <actor name="0x55e6" type="B">
        <port name="i" type="in" rate="1"/>
        <port name="o" type="out" rate="1"/>
      </actor>
      <channel name="there" srcActor="café" srcPort="o" dstActor="0x55e6" dstPort="i" size="0"/>
      <channel name="back" srcActor="0x55e6" srcPort="o" dstActor="café" dstPort="i" size="1" initialTokens='2'/>
    </sdf>
    <sdfProperties>
      <actorProperties actor="café">
        <processor type="arm" default="true"><executionTime time="9"/></processor>
        <processor type="dsp" default="true"><executionTime time="2.50"/></processor>
        <processor type="gpu" default="false"><executionTime time="1"/></processor>
      </actorProperties>
      <actorProperties actor="0x55e6">
        <processor type="arm"><executionTime time="0"/></processor>
      </actorProperties>
    </sdfProperties>
  </applicationGraph>
</sdf3>
`;
const GRAPH = {
  name: "pair",
  actors: [
    { name: "café", time: 2.5, times: { arm: 9, dsp: 2.5, gpu: 1 } },
    { name: "0x55e6", time: 0, times: { arm: 0 } },
  ],
  channels: [
    { name: "there", from: "café", to: "0x55e6", produce: 2, consume: 1, tokens: 0 },
    { name: "back", from: "0x55e6", to: "café", produce: 1, consume: 2, tokens: 2 },
  ],
};
const wide = (text) => Buffer.from(text.replace("UTF-8", "UTF-16"), "utf16le");
const edit = (from, to) => XML.replace(from, to);

describe("reading", () => {
  test.each(
    Object.entries({
      "a string": XML,
      "plain bytes": new TextEncoder().encode(XML),
      "a byte-order mark": Buffer.from(`\ufeff${XML}`),
      "a byte-order mark in a string": `\ufeff${XML}`,
      "UTF-16LE": wide(`\ufeff${XML}`),
      "UTF-16BE": wide(`\ufeff${XML}`).swap16(),
      "UTF-16 with no mark": wide(XML),
      "UTF-8 that claims to be UTF-16": Buffer.from(edit("UTF-8", "UTF-16")),
      "ISO-8859-1 and CRLF": Buffer.from(edit("UTF-8", "ISO-8859-1").replaceAll("\n", "\r\n"), "latin1"),
      "CR and Ctrl-Z": `${XML.replaceAll("\n", "\r")}\x1a`,
      "space before the declaration": `  ${XML}`,
      "csdf elements": XML.replace(/(<\/?)sdf(?!3)/g, "$1csdf"),
      "phases that are alike": edit('rate="2"', 'rate="2, 2"').replace('time="9"', 'time="2*9"'),
      "upper case": XML.replace(/<\/?\w+|\w+=|"(in|out|true|false)"/g, (word) => word.toUpperCase()),
      "a namespace prefix": XML.replace(/<(\/?)(?=\w)/g, "<$1s:"),
      "padded and signed numbers": edit('rate="2"', 'rate=" +2.0 "').replace("2.50", "25e-1"),
      "character references": edit("café", "caf&#233;").replace("café", "caf&#xE9;"),
      "comments and text": edit("</sdf>", '<!-- <actor name="x"/> <!DOCTYPE [ -->note<![CDATA[<actor>]]></sdf>'),
      "a document type that is never opened": edit("?>", '?><!DOCTYPE sdf3 SYSTEM "absent.dtd">'),
    }),
  )("%s", (_, input) => {
    const { graph, lineOf } = readSdf3(input);
    expect(graph).toEqual(GRAPH);
    expect(lineOf(["channels", 1])).toBe(14);
  });

  test("a graph with no name has its file's", () => {
    expect(readSdf3(XML.replaceAll(' name="pair"', ""), "some/folder/modem.xml").graph.name).toBe("modem");
  });

  test("of several processors with no default, none gives the time", () => {
    expect(readSdf3(XML.replaceAll(' default="true"', "")).graph.actors[0]).toEqual({
      ...GRAPH.actors[0],
      time: undefined,
    });
  });

  test("lineOf finds values, and so an inconsistent channel", () => {
    const { graph, lineOf } = readSdf3(edit('rate="2"', 'rate="3"'));
    const paths = [
      [],
      ["actors", 1, "name"],
      ["actors", 0, "time"],
      ["actors", 0, "times", "gpu"],
      ["channels", 1, "consume"],
      undefined,
    ];
    expect(paths.map((path) => lineOf(path))).toEqual([4, 9, 19, 20, 7, undefined]);
    expect(() => analyse(graph)).toThrow(expect.objectContaining({ path: ["channels", 1] }));
  });
});

test.each(
  [
    [edit('dstPort="i"', 'dstPort="x"'), ':13: the channel dangles: "0x55e6" has no port "x"'],
    [edit('srcActor="café"', 'srcActor="tea"'), ':13: the channel dangles: there is no actor "tea"'],
    [edit(/<channel name="back".*/, ""), ':7: the port "i" of "café" dangles'],
    [edit('srcPort="o"', 'srcPort="i"'), ':13: the port "i" of "café" has the type "in", and must be "out"'],
    [edit('"0x55e6" srcPort', '"café" srcPort'), ':14: the port "o" of "café" already has the channel on line 13'],
    [edit('rate="1"', 'rate="1,"'), ':10: the rate "1," is not a number'],
    [edit('rate="1"', 'rate="99999999*1"'), ":10: the graph has more than 10000000 phases"],
    [edit("2.50", "2,5"), ':19: the time "2,5" is ambiguous'],
    [edit('rate="1"', 'rate="0x10"'), ':10: the rate "0x10" is not a number'],
    [edit('rate="1"', 'rate="0"'), ':10: the rate out of "there" must be a whole number'],
    [edit(' rate="1"', ""), ':10: <port> needs the attribute "rate"'],
    [edit("'2'", "'many'"), ':14: initialTokens "many" is not a number'],
    [edit("'2'", "'-2'"), ':14: the tokens on "back" must be'],
    [edit('time="9"', 'time="-9"'), ':18: the time of "café" on arm must be'],
    [edit('<executionTime time="0"/>', ""), ':23: the processor "arm" has no <executionTime>'],
    [edit('actor="0x55e6"', 'actor="b"'), ':22: there is no actor "b"'],
    [edit('name="0x55e6"', 'name="café"'), ':9: there are two actors "café"; the other is on line 5'],
    [edit('name="back"', 'name="there"'), ':14: there are two channels "there"'],
    [edit("</sdf>", "</sdf><sdf/>"), ":15: there can be only one <sdf>"],
    [edit("</actor>", ""), ":15: the XML is malformed"],
    [edit("</actor>", "<!--"), ":8: the XML is malformed: this <!-- is never closed"],
    [XML.slice(0, XML.indexOf("</sdf>")), ":14: the XML is malformed: it ends with elements still open"],
    [edit("?>", '?>\n<!DOCTYPE sdf3 [<!ENTITY e SYSTEM "absent.txt">]>'), ":2: a document type's own declarations"],
    [edit("café", "&e;"), ":5: entities such as &e; are not read"],
    [Buffer.from(XML, "latin1"), ':5: the name "caf\ufffd" is not in the file\'s encoding'],
    [Buffer.from(edit("UTF-8", "klingon")), ":1: the encoding klingon cannot be read"],
    [Buffer.from([0xff, 0xfe, 0, 0, 60, 0, 0, 0]), ":1: the encoding UTF-32 cannot be read"],
    [Buffer.from("\x7fELF\x01\0\0"), ":1: this is a binary file"],
    [new Uint8Array(), ":1: the file is empty"],
    ["version: 1", ":1: this is not XML"],
    ["<html/>", ":1: this is not an SDF3 file"],
    ["<sdf3><applicationGraph/></sdf3>", ":1: <applicationGraph> holds no <sdf>"],
    ["<sdf3>\n<sdf/></sdf3>", ":2: the graph has no actor"],
    [`${"<a>".repeat(50_000)}${"</a>".repeat(50_000)}`, ": the XML cannot be read: elements may nest at most 32 deep"],
    ["<a/>".repeat(5e6), ": a graph may have at most 3000000 tags and 6000000 attributes"],
    [new Uint8Array(2 ** 26 + 1), ": the file is too large; a graph may have at most 64 MiB"],
  ].map(([input, message]) => [message, input]),
)("g.xml%s", (message, input) => {
  expect(() => readSdf3(input, "g.xml")).toThrow(DataflowError);
  expect(() => readSdf3(input, "g.xml")).toThrow(`g.xml${message}`);
});

describe("writing", () => {
  test("graphs come back as they were", () => {
    for (const graph of [GRAPH, ...Array.from({ length: 50 }, (_, seed) => randomGraph(seed).graph)]) {
      expect(readSdf3(Buffer.from(writeSdf3(graph))).graph).toEqual(graph);
    }
  });

  test("so do awkward names and every mix of times", () => {
    const actors = [
      { name: ` <a href="x">&amp;'\n\t😀 `, time: 0.000001 },
      { name: "__proto__", time: 1e15, times: { arm: 2, default: 3 } },
      { name: "<!--", times: { arm: 2, dsp: 3 } },
      { name: "007" },
    ];
    const channels = [{ name: "-->", from: actors[0].name, to: "007", produce: 1, consume: 1, tokens: 0 }];
    expect(readSdf3(writeSdf3({ name: "a&b", actors, channels })).graph).toEqual({ name: "a&b", actors, channels });
  });

  test("a bad graph is refused", () => {
    expect(() => writeSdf3({ ...GRAPH, actors: GRAPH.actors.slice(1) })).toThrow('there is no actor "café"');
  });
});
