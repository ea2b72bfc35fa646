"""A made-up ERCOT on loopback: the listing, the sign-in and the archive, and ways to fail."""

import io
import json
import threading
import time
import zipfile
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from tests.made_up import HUBS, QUARTER, ZONE, delivery, flag, local, stamp

ACCOUNT = {
    "ERCOT_API_USERNAME": "made-up@example.invalid",
    "ERCOT_API_PASSWORD": "made&up +pass=wörd",
    "ERCOT_API_SUBSCRIPTION_KEY": "madeupkey0123",
}
USER, PASSWORD, KEY = ACCOUNT.values()
IDS = {
    12301: "np6-905-cd", 12331: "np4-190-cd", 12300: "np6-788-cd", 13221: "np6-323-cd",
    13045: "np4-197-m", 13044: "np4-196-m", 12302: "np6-86-cd",
    12329: "np4-188-cd", 24898: "np6-331-cd", 24891: "np6-332-cd",
}  # fmt: skip
ARCHIVE_START = datetime(2014, 5, 1)
RT_HEADER = (
    "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,"
    "SettlementPointPrice,DSTFlag"
)


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return buffer.getvalue()


@dataclass
class Document:
    id: int
    type: int
    name: str
    posted: datetime
    content: bytes
    listed: bool = True


class Ercot:
    """`faults[route]` are used up, one for each request. `broken[id]` never goes away."""

    def __init__(self):
        self.documents, self.requests, self.tokens = {}, [], []
        self.faults, self.broken = defaultdict(list), {}
        self.page_size, self.token_life, self.token_uses = 40, "3600", 10**9
        self.download_limits = {"np6-323-cd": 50}
        self.stalled, self.released = threading.Event(), threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.ercot = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.005,), daemon=True).start()

    def close(self):
        self.released.set()
        self._server.shutdown()
        self._server.server_close()

    def asked(self, *routes):
        return [each for each in self.requests if each["route"] in routes]

    def post(self, type_, name, posted, *lines, content=None):
        content = content or zipped({"made-up.csv": "\n".join(lines or ["made up"]) + "\n"})
        number = 1000 + len(self.documents)
        self.documents[number] = Document(number, type_, name, posted.replace(tzinfo=None), content)
        return self.documents[number]

    def unlist(self, before=datetime.max):
        for each in self.documents.values():
            each.listed &= each.posted >= before

    def post_rt_prices(self, market, starts=None):
        posted = {}
        for start in starts or market.starts:
            end, when = local(start + QUARTER), "{},{},{}".format(*delivery(start))
            rows = [
                f"{when},{p},{'LZ' if p == ZONE else 'HU'},{market.rt[p, start]},{flag(start)}"
                for p in (*HUBS, ZONE)
            ]
            rows.append(f"{when},MADEUP_RN,RN,7.25,{flag(start)}")
            name, at = f"SPPHLZNP6905_{end:%Y%m%d_%H%M}", end + timedelta(seconds=122)
            posted[start] = self.post(12301, f"{name}_csv", at, RT_HEADER, *rows)
            self.post(12301, f"{name}_xml", at, "<twin/>")
        return posted

    def post_da_prices(self, market):
        days = defaultdict(list)
        for (point, start), price in market.da.items():
            row = "{},{:02}:00,".format(*delivery(start)) + f"{point},{price},{flag(start)}"
            days[local(start).replace(hour=12, minute=33, fold=0) - timedelta(days=1)].append(row)
        header = "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag"
        return [self.post(12331, "DAMSPNP4190_csv", at, header, *rows) for at, rows in days.items()]

    def post_correction(self, kind, issued, *lines):
        """Named as ERCOT now names them: for the day of issue, not the days corrected."""
        type_, report = (13044, "NP4196") if kind.startswith("DAM") else (13045, "NP4197")
        name = f"pricecorrection_{kind}_{issued:%Y%m%d}_to_{issued:%Y%m%d}_{report}_csv"
        return self.post(type_, name, issued, *lines)

    def post_runs(self, market):
        for run in market.runs:
            name, at = f"{local(run):%Y%m%d_%H%M%S}_csv", local(run + timedelta(seconds=8))
            rows = (f"{stamp(run)},{hub},{market.lmps[hub, run]:.2f}" for hub in HUBS)
            header = "SCEDTimestamp,RepeatedHourFlag,"
            self.post(12300, f"LMPSROSNODENP6788_{name}", at, f"{header}SettlementPoint,LMP", *rows)
            adders = "{},{},{}".format(stamp(run), *market.adders[run])
            self.post(
                13221, f"RTSCEDpriceAdderNP6323_{name}", at, f"{header}RTORPA,RTORDPA", adders
            )

    def answer(self, route, path, query, headers, body):
        if route == "token":
            form = dict(parse_qsl(body.decode()))
            given = [form.get(name) for name in ("username", "password", "grant_type")]
            if given != [USER, PASSWORD, "password"]:
                return 400, {"error_description": f"No user with {form}"}
            self.tokens.append(f"madeuptoken{len(self.tokens)}")
            self._uses = 0
            return 200, {"id_token": self.tokens[-1], "expires_in": self.token_life}
        if route == "list":
            return 200, self._listing(int(query["reportTypeId"]))
        if route == "file":
            return self._file(query["doclookupId"])
        self._uses += 1
        given = headers["Authorization"], headers["Ocp-Apim-Subscription-Key"]
        if given != (f"Bearer {self.tokens[-1]}", KEY) or self._uses > self.token_uses:
            return 401, {"message": f"Not accepted: {given}"}
        report = path.split("/archive/")[1].split("/")[0]
        if report not in IDS.values():
            return 404, {}
        if route == "one":
            return self._file(query["download"])
        if route == "page":
            return 200, self._page(report, query)
        ids = json.loads(body)["docIds"]
        if self.broken.keys() & ids or len(ids) > self.download_limits.get(report, 1000):
            return 400, {}
        return 200, zipped({f"{n}.cdr.made-up.zip": self.documents[n].content for n in ids})

    def _file(self, number):
        return self.broken.get(int(number)) or (200, self.documents[int(number)].content)

    def _listing(self, type_):
        # As is reported of ERCOT, one offset from UTC serves for every season.
        entries = [
            {"DocID": str(d.id), "FriendlyName": d.name, "PublishDate": f"{d.posted:%FT%T}-06:00"}
            for d in reversed(self.documents.values())
            if d.type == type_ and d.listed
        ]
        return {"ListDocsByRptTypeRes": {"DocumentList": [{"Document": e} for e in entries]}}

    def _page(self, report, query):
        start, end = (datetime.fromisoformat(query[f"postDatetime{x}"]) for x in ("From", "To"))
        start = max(start, ARCHIVE_START)
        entries = [
            {"docId": d.id, "friendlyName": d.name, "postDatetime": f"{d.posted:%FT%T}.000"}
            for d in reversed(self.documents.values())
            if IDS.get(d.type) == report and start <= d.posted <= end and not d.name.endswith("xml")
        ]
        size, page = self.page_size, int(query["page"])
        meta = {"totalRecords": len(entries), "totalPages": -(-len(entries) // size)}
        return {"_meta": meta, "archives": entries[(page - 1) * size : page * size]}


class _Handler(BaseHTTPRequestHandler):
    protocol_version, disable_nagle_algorithm = "HTTP/1.1", True

    def log_message(self, *_):
        pass

    def handle(self):
        with suppress(ConnectionError):
            super().handle()

    def do_GET(self):
        ercot, parts = self.server.ercot, urlsplit(self.path)
        query, last = dict(parse_qsl(parts.query)), parts.path.split("/")[-1]
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        routes = {"token": "token", "IceDocListJsonWS": "list", "mirDownload": "file"}
        route = (routes | {"download": "many"}).get(last, "one" if "download" in query else "page")
        ercot.requests.append(
            {"route": route, "url": self.path, "headers": self.headers, "at": time.monotonic()}
        )
        fault = ercot.faults[route].pop(0) if ercot.faults[route] else None
        status, content, *headers = (
            fault
            if isinstance(fault, tuple)
            else ercot.answer(route, parts.path, query, self.headers, body)
        )
        content = content if isinstance(content, bytes) else json.dumps(content).encode()
        half, self.close_connection = content[: len(content) // 2], isinstance(fault, str)
        if fault == "hang up":
            return
        content = {"short": half, "corrupt": content.replace(b",", b";", 1)}.get(
            fault if isinstance(fault, str) else "", content
        )
        self.send_response(status)
        for name, value in [("Content-Length", len(content)), *headers]:
            self.send_header(name, str(value))
        if self.close_connection:
            self.send_header("Connection", "close")
        self.end_headers()
        self.wfile.write(half if fault in ("stall", "truncate") else content)
        if fault == "stall":
            ercot.stalled.set()
            ercot.released.wait(30)

    do_POST = do_GET
