"""An illustrative path request for the `starter` example, by an invented company."""

_JOURNEY = """
    <PlannedJourneyLocation>
      <CountryCodeISO>ZZ</CountryCodeISO><LocationPrimaryCode>1</LocationPrimaryCode>
      <TimingAtLocation>
        <Timing taf:TimingQualifierCode="ELD"><Time>21:30:00</Time><Offset>0</Offset></Timing>
      </TimingAtLocation>
      <OperationalTrainNumber>3005</OperationalTrainNumber>
      <JourneyLocationTypeCode>01</JourneyLocationTypeCode>
    </PlannedJourneyLocation>
    <PlannedJourneyLocation>
      <CountryCodeISO>ZZ</CountryCodeISO><LocationPrimaryCode>4</LocationPrimaryCode>
      <JourneyLocationTypeCode>03</JourneyLocationTypeCode>
    </PlannedJourneyLocation>
    <PlannedCalendar>
      <BitmapDays>101</BitmapDays>
      <ValidityPeriod>
        <StartDateTime>2032-03-04T00:00:00</StartDateTime><EndDateTime>2032-03-06T00:00:00</EndDateTime>
      </ValidityPeriod>
    </PlannedCalendar>"""

REQUEST = f"""<PathRequestMessage xmlns="http://www.era.europa.eu/schemes/TAFTSI/3.5"
    xmlns:taf="http://www.era.europa.eu/schemes/TAFTSI/3.5">
  <MessageHeader>
    <MessageReference>
      <MessageType>2006</MessageType><MessageTypeVersion>3.5.2</MessageTypeVersion>
      <MessageIdentifier>first</MessageIdentifier><MessageDateTime>2031-12-01T10:00:00Z</MessageDateTime>
    </MessageReference>
    <Sender>9998</Sender><Recipient>9999</Recipient>
  </MessageHeader>
  <AdministrativeContactInformation><Name>Illustrative Freight</Name></AdministrativeContactInformation>
  <Identifiers>
    <PlannedTransportIdentifiers>
      <ObjectType>PR</ObjectType><Company>9998</Company><Core>000000003005</Core><Variant>00</Variant>
      <TimetableYear>2032</TimetableYear>
    </PlannedTransportIdentifiers>
  </Identifiers>
  <MessageStatus>1</MessageStatus><TypeOfRequest>2</TypeOfRequest><TypeOfInformation>4</TypeOfInformation>
  <TrainInformation>{_JOURNEY}
    <PathPlanningReferenceLocation>
      <CountryCodeISO>ZZ</CountryCodeISO><LocationPrimaryCode>1</LocationPrimaryCode>
    </PathPlanningReferenceLocation>
  </TrainInformation>
  <PathInformation>{_JOURNEY}
  </PathInformation>
</PathRequestMessage>
"""
