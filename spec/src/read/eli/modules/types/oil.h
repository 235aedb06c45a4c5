/* Identification for one to three operands, by that for any number. */
#define _OilSets1(a) OilAddSetSig(a, OilNewSetSig())
#define _OilSets2(a, b) OilAddSetSig(a, _OilSets1(b))
#define _OilSets3(a, b, c) OilAddSetSig(a, _OilSets2(b, c))

#define OilIdResultTS1(indication, a) OilIdResultSet(indication, _OilSets1(a))
#define OilIdResultTS2(indication, a, b) OilIdResultSet(indication, _OilSets2(a, b))
#define OilIdResultTS3(indication, a, b, c) OilIdResultSet(indication, _OilSets3(a, b, c))

#define OilIdOpTS1(result, indication, a) OilIdOpTSn(indication, _OilSets1(a), result)
#define OilIdOpTS2(result, indication, a, b) OilIdOpTSn(indication, _OilSets2(a, b), result)
#define OilIdOpTS3(result, indication, a, b, c) OilIdOpTSn(indication, _OilSets3(a, b, c), result)

#define OilIdOp1(indication, a) OilIdOpTS1(OilInvalidType, indication, OilTypeToSet(a))
#define OilIdOp2(indication, a, b) \
  OilIdOpTS2(OilInvalidType, indication, OilTypeToSet(a), OilTypeToSet(b))
#define OilIdOp3(indication, a, b, c) \
  OilIdOpTS3(OilInvalidType, indication, OilTypeToSet(a), OilTypeToSet(b), OilTypeToSet(c))
