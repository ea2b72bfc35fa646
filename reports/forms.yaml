# ERCOT's forms, as NPRR1309 and the comments on it use them.
# A revision fills a field by its name, or by one of those under `also`.
fields:
  NPRR Number: {also: [Number]}
  NPRR Title: {also: [Title]}
  Date: {}
  Date Posted: {}
  Requested Resolution: {also: [Resolution]}
  Related Documents Requiring Revision/Related Revision Requests: {also: [Related Documents]}
  Revision Description: {also: [Description]}
  Reason for Revision:
    also: [Reason]
    options:
      - Strategic Plan Objective 1 – grid reliability and resilience
      - Strategic Plan Objective 2 – the region’s economic competitiveness
      - Strategic Plan Objective 3 – ERCOT as an industry expert and employer
      - General system and/or process improvement(s)
      - Regulatory requirements
      - ERCOT Board/PUCT Directive
  Justification of Reason for Revision and Market Impacts: {also: [Justification, Business Case]}
  Sponsor: {label: Name, also: [Name, Submitter]}
  E-mail Address: {also: [E-mail]}
  Company: {}
  Phone Number: {also: [Phone]}
  Cell Number: {also: [Cell]}
  Market Segment: {also: [Segment]}
  Comments: {}

forms:
  request:
    title: Nodal Protocol Revision Request
    parts:
      - rows: [[NPRR Number, NPRR Title], Date Posted]
      - rows:
          - Requested Resolution
          - Nodal Protocol Sections Requiring Revision
          - Related Documents Requiring Revision/Related Revision Requests
          - Revision Description
          - Reason for Revision
          - Justification of Reason for Revision and Market Impacts
      - title: Sponsor
        rows: &contact [Sponsor, E-mail Address, Company, Phone Number, Cell Number, Market Segment]
      - {title: Market Rules Staff Contact, rows: [Name, E-Mail Address, Phone Number], blank: true}
    banner: Proposed Protocol Language Revision
    expected:
      - Requested Resolution
      - Revision Description
      - Reason for Revision
      - Justification of Reason for Revision and Market Impacts
      - Sponsor
      - Company

  comments:
    title: NPRR Comments
    parts:
      - rows: [[NPRR Number, NPRR Title]]
      - rows: [Date]
      - {title: Submitter’s Information, rows: *contact}
      - {title: Comments, text: Comments}
      - title: Revised Cover Page Language
        otherwise: None
        rows:
          - Nodal Protocol Sections Requiring Revision
          - Revision Description
          - Justification of Reason for Revision and Market Impacts
    banner: Revised Proposed Protocol Language
    expected: [Date, Sponsor, Company, Comments]
