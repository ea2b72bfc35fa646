<?xml version="1.0"?>
<Statement><AccountSection><MarketType>DAM</MarketType><OperatingDay>03/24/2025</OperatingDay><BatchDate>03/26/2025</BatchDate><StatementType>DAM</StatementType><Channel>1</Channel><ParticipantName>MADE_UP</ParticipantName><AccountID>0</AccountID><StatementID>MADE-UP-1</StatementID></AccountSection><DataSection>
<ChargeType><AmountDescription>Made up</AmountDescription><AmountCode>DAESAMTQSETOT</AmountCode><SortGroup>1</SortGroup><SortOrder>1</SortOrder>
<BillingDetails><Activity>Current</Activity><SaveChannel>1</SaveChannel><Amount>-13443.00</Amount><BillAmount>-13443.00</BillAmount></BillingDetails><NumberOfIntervals>24</NumberOfIntervals>
<Interval NUM="1"><IntervalEnding>01:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="2"><IntervalEnding>02:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="3"><IntervalEnding>03:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="4"><IntervalEnding>04:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="5"><IntervalEnding>05:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="6"><IntervalEnding>06:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="7"><IntervalEnding>07:00</IntervalEnding><IntervalValue>-561.50</IntervalValue></Interval>
<Interval NUM="8"><IntervalEnding>08:00</IntervalEnding><IntervalValue>-592.25</IntervalValue></Interval>
<Interval NUM="9"><IntervalEnding>09:00</IntervalEnding><IntervalValue>-746.50</IntervalValue></Interval>
<Interval NUM="10"><IntervalEnding>10:00</IntervalEnding><IntervalValue>-756.00</IntervalValue></Interval>
<Interval NUM="11"><IntervalEnding>11:00</IntervalEnding><IntervalValue>-817.25</IntervalValue></Interval>
<Interval NUM="12"><IntervalEnding>12:00</IntervalEnding><IntervalValue>-790.75</IntervalValue></Interval>
<Interval NUM="13"><IntervalEnding>13:00</IntervalEnding><IntervalValue>-789.00</IntervalValue></Interval>
<Interval NUM="14"><IntervalEnding>14:00</IntervalEnding><IntervalValue>-793.25</IntervalValue></Interval>
<Interval NUM="15"><IntervalEnding>15:00</IntervalEnding><IntervalValue>-742.50</IntervalValue></Interval>
<Interval NUM="16"><IntervalEnding>16:00</IntervalEnding><IntervalValue>-729.25</IntervalValue></Interval>
<Interval NUM="17"><IntervalEnding>17:00</IntervalEnding><IntervalValue>-776.00</IntervalValue></Interval>
<Interval NUM="18"><IntervalEnding>18:00</IntervalEnding><IntervalValue>-893.25</IntervalValue></Interval>
<Interval NUM="19"><IntervalEnding>19:00</IntervalEnding><IntervalValue>-1292.25</IntervalValue></Interval>
<Interval NUM="20"><IntervalEnding>20:00</IntervalEnding><IntervalValue>-1346.50</IntervalValue></Interval>
<Interval NUM="21"><IntervalEnding>21:00</IntervalEnding><IntervalValue>-1130.75</IntervalValue></Interval>
<Interval NUM="22"><IntervalEnding>22:00</IntervalEnding><IntervalValue>-686.00</IntervalValue></Interval>
<Interval NUM="23"><IntervalEnding>23:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="24"><IntervalEnding>24:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
</ChargeType>
<ChargeType><AmountDescription>Made up</AmountDescription><AmountCode>DARTOBLAMTQSETOT</AmountCode><SortGroup>1</SortGroup><SortOrder>2</SortOrder>
<BillingDetails><Activity>Current</Activity><SaveChannel>1</SaveChannel><Amount>495.50</Amount><BillAmount>495.50</BillAmount></BillingDetails><NumberOfIntervals>24</NumberOfIntervals>
<Interval NUM="1"><IntervalEnding>01:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="2"><IntervalEnding>02:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="3"><IntervalEnding>03:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="4"><IntervalEnding>04:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="5"><IntervalEnding>05:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="6"><IntervalEnding>06:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="7"><IntervalEnding>07:00</IntervalEnding><IntervalValue>83.60</IntervalValue></Interval>
<Interval NUM="8"><IntervalEnding>08:00</IntervalEnding><IntervalValue>85.50</IntervalValue></Interval>
<Interval NUM="9"><IntervalEnding>09:00</IntervalEnding><IntervalValue>285.80</IntervalValue></Interval>
<Interval NUM="10"><IntervalEnding>10:00</IntervalEnding><IntervalValue>40.60</IntervalValue></Interval>
<Interval NUM="11"><IntervalEnding>11:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="12"><IntervalEnding>12:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="13"><IntervalEnding>13:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="14"><IntervalEnding>14:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="15"><IntervalEnding>15:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="16"><IntervalEnding>16:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="17"><IntervalEnding>17:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="18"><IntervalEnding>18:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="19"><IntervalEnding>19:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="20"><IntervalEnding>20:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="21"><IntervalEnding>21:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="22"><IntervalEnding>22:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="23"><IntervalEnding>23:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
<Interval NUM="24"><IntervalEnding>24:00</IntervalEnding><IntervalValue>0.00</IntervalValue></Interval>
</ChargeType>
</DataSection><Summary><CurrentDollars><StatementTotal>-12947.50</StatementTotal><NetAmount>-12947.50</NetAmount></CurrentDollars></Summary></Statement>
