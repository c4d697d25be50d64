"""Each refusal or guess about a column names an option, and that option gets the user further."""

import re
from pathlib import Path

import pytest

STOPS = "id,x,y,demand|depot,0,0,0|a,3,4,4|b,6,8,5"
BARE = "id,x,y|depot,0,0|a,3,4|b,6,8"
NAMELESS = "x,y,demand|0,0,0|3,4,4|6,8,5"
METRES = ",depot,a,b|depot,0,6000,9000|a,6000,0,5000|b,9000,5000,0"
SECONDS = ",depot,a,b|depot,0,600,900|a,600,0,480|b,900,480,0"
WINDOWS = "--time-windows --speed 60"


def timed(heading, cells):
    return f"id,x,y,demand,{heading}|depot,0,0,0,|a,3,4,4,{cells}|b,6,8,5,{cells}"


def case(words, customers=STOPS, options="", blank="", **tables):
    """`words` are in the message. `blank` is typed for its HEADING, NUMBER, ID or N."""
    return pytest.param(words, {"customers": customers} | tables, options, blank, id=words)


CASES = [
    case("needs the column 'x'", "id,east,y,demand|depot,0,0,0|a,3,4,4", blank="east"),
    case("has no demand", BARE, blank="2"),
    case("no row has the id 'depot'", "id,x,y,demand|0,0,0,0|1,3,4,4", blank="0"),
    case("several depots", "id,x,y,demand,type|n,0,0,0,depot|s,1,1,0,depot|a,3,4,4,shop"),
    case("is taken as the depot", "id,x,y|Hub Cafe,0,0|a,3,4", "--default-demand 1"),
    case("the depot's demand must be", "id,x,y,demand|depot,0,0,3|a,3,4,4"),
    case("To go by another column", "id,name,x,y,demand|depot,d,0,0,0|1,a,3,4,4|1,b,6,8,5"),
    case("To number the rows", "name,x,y,demand|a,3,4,4|a,6,8,5", "--depot-at 0,0"),
    case("no column tells the rows apart", NAMELESS, "--depot 1"),
    case("is headed as the rows' ids", "zip,x,y,demand|4100,0,0,0|4210,3,4,4", "--depot 4100"),
    case("a stop of its own", "order id,customer id,x,y,kg|1,a,3,4,4|2,a,3,4,5", "--depot-at 0,0"),
    case("rename all but one", "id,x,y,demand,demand|depot,0,0,0,0|a,3,4,4,5"),
    case("could each be the demand", "id,x,y,qty,weight|depot,0,0,0,0|a,3,4,1,9"),
    case("is ignored", "id,x,y,demand,boxes|depot,0,0,0,0|a,3,4,4,1"),
    case("may be money", "id,x,y,amount|depot,0,0,0|a,3,4,4"),
    case("not multiplied by", "id,x,y,qty,unit weight|depot,0,0,0,0|a,3,4,4,2"),
    case("in different units", "id,x,y,qty,unit|depot,0,0,0,|a,3,4,4,kg|b,6,8,5,pallet"),
    case("For the other pair", "id,x,y,lat,lon,demand|depot,0,0,48,2,0|a,3,4,48.1,2,4"),
    case("look like degrees", "id,x,y,demand|depot,2.3521,48.8571,0|a,2.3312,48.8703,4"),
    case("For a flat grid", "id,lat,lon,demand|depot,0,0,0|a,300,400,4"),
    case("latitude, longitude", "id,gps,demand|depot,48.8571 2.3521,0|a,48.8703 2.3312,4"),
    case("look like rules", timed("priority", "high")),
    case("To count 'cutoff'", timed("cutoff", "10:00")),
    case("give --time-windows", timed("latest", "10:00")),
    case("for --time-windows", timed("cutoff", "10:00"), WINDOWS, blank="cutoff"),
    case("for --optional", timed("worth", "9"), "--optional", blank="worth"),
    case("most are above 150", timed("service", "600"), "--speed 60"),
    case("all are below 1", timed("service", "0.25"), "--speed 60"),
    case("'12' are read as minutes", timed("latest", "12"), WINDOWS),
    case("as HHMM", timed("latest", "0830"), WINDOWS),
    case("shares of a day", timed("latest", "0.5"), WINDOWS),
    case("headings say hours", timed("latest (h)", "600"), WINDOWS),
    case("decimal hours", timed("latest (h)", "8.30"), WINDOWS),
    case("among times of day", timed("earliest,latest", "8,10:00"), WINDOWS),
    case("says 'Pickup'", f"{timed('task', 'drop')}|c,1,1,2,Pickup"),
    case("order nothing", "id,x,y,demand,kind|depot,0,0,0,d|a,3,4,4,c|s,6,8,0,f"),
    case("no column holds days", BARE, history="id,qty,note|a,4,x|b,5,y"),
    case("the only one left", BARE, history="day,id,zork|1,a,4|1,b,5"),
    case("day of delivery", BARE, history="due date,id,qty|2026-01-05,a,4|2026-01-05,b,5"),
    case("weekdays but no dates", BARE, history="weekday,id,qty|Mon,a,4|Mon,a,1|Mon,b,5"),
    case("the order's total", BARE, history="order no,id,kg|1,a,4|1,a,4|2,b,5|2,b,5"),
    case("only in the customer table", BARE, history="id,kg,tw_end|a,4,9:00|b,5,9:00"),
    case("may number the orders", "id,x,y|depot,0,0|1,3,4|2,6,8", history="order id,kg|1,4|2,5"),
    case("name nobody", NAMELESS, "--depot 1", history="id,qty|2,4|3,5"),
    case("beyond what their history", history="id,qty|a,1|b,1"),
    case("needs the column 'mass'", demands="id,low,high,w|a,1,2,0.5|a,2,3,0.5", blank="w"),
    case("could each be the capacity", fleet="capacity (kg),capacity (m3)|900,9"),
    case("Convert one of them", STOPS.replace("demand", "kg"), fleet="payload (t)|1"),
    case(
        "Name columns that",
        STOPS.replace("demand", "kg"),
        blank="size",
        fleet="max pallets,size|9,20",
    ),
    case("To count 'toll cost'", fleet="capacity,toll cost|10,5"),
    case(
        "For a further load",
        timed("pallets", "1"),
        "--column demand=demand",
        fleet="capacity,pallets|10,5",
    ),
    case("are not enforced: 'break'", fleet="capacity,break|10,30"),
    case("For one speed", fleet="capacity,speed|10,50", blank="50"),
    case("any number of vehicles, not one", fleet="name,capacity|van,10|lorry,20"),
    case("may number the vehicles", fleet="number,capacity|1,10|2,20|3,10"),
    case("says 'no'", fleet="id,capacity,available|1,10,yes|2,10,no"),
    case("says 'N'", fleet="id,capacity,available|1,10,Y|2,10,N"),
    case("says 'Out of Service'", fleet="id,capacity,status|1,10,Active|2,10,Out of Service"),
    case("distance_cost=per_mile_cost", fleet="capacity,per_mile_cost|10,2"),
    case("any number of vehicles, not one", fleet="Reg,capacity|BX21 ABC,10|BX21 ABD,20"),
    case("not enforced: 'unload_secs'", timed("unload_secs", "90"), "--speed 60"),
    case("To count 'due_by'", timed("due_by", "90"), "--speed 60"),
    case("says 'Pickup point'", f"{timed('type', 'shop')}|c,1,1,2,Pickup point"),
    case("stands for one vehicle", fleet="type,capacity|van,10|van,10"),
    case("give each row its own name", fleet="type,count,capacity|van,1,10|van,2,20"),
    case("To do without that column", fleet="capacity,warehouse|10,WH3"),
    case("names no depot", NAMELESS, fleet="capacity,start|10,1"),
    case("all are below 25", STOPS, "--speed 60", fleet="capacity,max_shift|10,8"),
    case("says 'maintenance'", fleet="id,capacity,status|1,10,ready|2,10,maintenance"),
    case(
        "needs the column 'distance'", matrix="from,to,len|depot,a,1|a,b,1|depot,b,1", blank="len"
    ),
    case(
        "the customers have no ids",
        "x,y,demand|3,4,4|6,8,5",
        "--depot-at 0,0",
        matrix=",2,1,depot|2,0,1,2|1,1,0,3|depot,2,3,0",
    ),
    case("most legs take days", STOPS, "--speed 30", matrix=METRES),
    case("imply a speed", matrix=METRES, durations=SECONDS),
    case("are read as seconds", matrix=METRES, durations=f"seconds{SECONDS}"),
]
VALUE = r"""(?:"[^"]*"|'[^']*'|[^\s,]*[^\s,.])"""
OPTION = rf"--(?:(?:column|where|unit|limit|depot|default-demand|speed) {VALUE}|time-windows)"


def offers(message, blank):
    """Each run of options. One that the user must fill in counts only with a `blank` to put in."""
    for offer in re.findall(rf"(?<!for )(?<!this ){OPTION}(?: {OPTION})*", message):
        typed, blanks = re.subn(r"\b(HEADING|NUMBER|ID|N|COLUMN=VALUE)\b", blank, offer, count=1)
        if blank or not blanks:
            yield re.sub(r" --column \w+=HEADING", "", typed)


@pytest.mark.parametrize(("words", "tables", "options", "blank"), CASES)
def test_the_option_that_a_message_offers_gets_further(cli, words, tables, options, blank):
    for name, text in tables.items():
        Path(f"{name}.csv").write_text(text.replace("|", "\n"))
    files = " ".join(f"--{name} {name}.csv" for name in tables if name != "customers")
    line = f"inspect customers.csv {files} {options} --json" + " --capacity 10" * (
        "fleet" not in tables
    )

    def complaints(more=""):
        found = cli(f"{line} {more}").json
        return found["error"], [text for text in (*found["warnings"], found["error"]) if text]

    (message,) = [text for text in complaints()[1] if words in text]
    further = []
    for offer in offers(message, blank):
        error, texts = complaints(offer)
        further.append(error is None and not any(words in text for text in texts))
    # Where the user fills in a heading, it fits only one of the options.
    assert further, message
    assert any(further) if blank else all(further), (message, further)
