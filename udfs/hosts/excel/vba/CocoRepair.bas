Attribute VB_Name = "CocoRepair"
Option Explicit
Option Private Module

' Repair formulas: tie a workbook's formulas to this copy of the add-in. Typed values are never touched.

Public Sub RepairFormulas(ByVal book As Workbook, ByVal quietly As Boolean)
    Dim links As Long, entered As Long, complaint As String, outcome As String
    Rebind book, FormulasMentioningOurs(book), links, entered, complaint
    ' Entering a formula calculates that cell alone. In manual mode, errors would stand in those that depend on it.
    If Application.Calculation = xlCalculationManual Then Application.Calculate
    outcome = "Links moved to this add-in: " & links & ". Formulas entered again: " & entered & "."
    If complaint <> "" Then
        Tell outcome & " " & complaint
    ElseIf Not quietly Then
        Tell outcome
    End If
End Sub

' The first cell of each. All are taken: a saved value, or IFERROR, can hide that Excel does not know a function.
Public Function FormulasMentioningOurs(ByVal book As Workbook) As Collection
    Dim found As Collection, sheet As Worksheet, anchor As Range
    Set found = New Collection
    For Each sheet In book.Worksheets
        For Each anchor In FormulaCells(sheet, FunctionNames())
            found.Add anchor
        Next anchor
    Next sheet
    Set FormulasMentioningOurs = found
End Function

' Moves the links and enters the formulas again. Excel's settings are put back, even if that fails.
Public Sub Rebind(ByVal book As Workbook, ByVal anchors As Collection, ByRef links As Long, ByRef entered As Long, _
        ByRef complaint As String)
    Dim mode As Long, eventsOn As Boolean, unchanged As Collection, other As Workbook, fault As String
    Set unchanged = OtherSavedBooks(book)
    mode = Application.Calculation
    eventsOn = Application.EnableEvents
    Application.Calculation = xlCalculationManual ' Else every entry recalculates all that depends on it.
    On Error GoTo failed
    Application.EnableEvents = False ' The workbook's own macros are not to take this for an edit.
    Relink book, links
    EnterAll anchors, entered, complaint
restore:
    On Error GoTo 0
    Application.EnableEvents = eventsOn
    Application.Calculation = mode
    For Each other In unchanged ' Excel saves the calculation mode in every workbook.
        MarkSaved other
    Next other
    If fault <> "" Then Err.Raise REFUSED, , fault
    Exit Sub
failed:
    fault = Err.Description
    Resume restore
End Sub

Private Function OtherSavedBooks(ByVal book As Workbook) As Collection
    Dim found As Collection, other As Workbook
    Set found = New Collection
    For Each other In Workbooks
        If other.Saved And Not other Is book Then found.Add other
    Next other
    Set OtherSavedBooks = found
End Function

Public Sub MarkSaved(ByVal book As Workbook)
    On Error Resume Next ' At worst, Excel asks whether to save.
    If Not book.Saved Then book.Saved = True
End Sub

Private Sub EnterAll(ByVal anchors As Collection, ByRef entered As Long, ByRef complaint As String)
    Dim anchor As Range, broken As Collection
    Set broken = New Collection
    For Each anchor In anchors
        If Reentered(anchor, Repaired(FormulaOf(anchor))) Then
            entered = entered + 1
        ElseIf LooksBroken(anchor) Then
            broken.Add PlaceOf(anchor)
        End If
    Next anchor
    If broken.Count = 0 Then Exit Sub
    complaint = "Broken formulas that Excel would not take: " & broken.Count & ", the first at " & broken.Item(1) & _
        ". Unprotect the sheet and press Repair formulas on the CoCo tab, or edit them by hand."
End Sub

' Excel saves the add-in's path in a workbook, and a colleague's differs. This fixes defined names too.
Private Sub Relink(ByVal book As Workbook, ByRef links As Long)
    Dim source As Variant
    For Each source In LinksOf(book)
        If IsOtherCopy(CStr(source)) Then
            On Error Resume Next ' What is left is entered again afterwards, or reported.
            book.ChangeLink CStr(source), ThisWorkbook.FullName, xlLinkTypeExcelLinks
            If Err.Number = 0 Then links = links + 1
            On Error GoTo 0
        End If
    Next source
End Sub

Public Function LinksOf(ByVal book As Workbook) As Variant
    Dim sources As Variant
    sources = book.LinkSources(xlExcelLinks)
    If IsArray(sources) Then LinksOf = sources Else LinksOf = Array()
End Function

Public Function IsOtherCopy(ByVal source As String) As Boolean
    source = LCase$(source)
    IsOtherCopy = (source Like "*[\/]xl_coco.xlam") And (source <> LCase$(ThisWorkbook.FullName))
End Function

Public Function LooksBroken(ByVal anchor As Range) As Boolean
    LooksBroken = HasPrefix(FormulaOf(anchor)) Or ShowsNameError(anchor)
End Function

Private Function ShowsNameError(ByVal anchor As Range) As Boolean
    If IsError(anchor.Value2) Then ShowsNameError = (CStr(anchor.Value2) = CStr(CVErr(xlErrName)))
End Function

Private Function HasPrefix(ByVal formula As String) As Boolean
    HasPrefix = Mentions(formula, Array(".XLAM", "_XLUDF."))
End Function

Private Function Repaired(ByVal formula As String) As String
    Dim answer As Variant
    answer = formula
    If HasPrefix(formula) Then AskPython "repair_formula", Array(formula), answer
    Repaired = answer
End Function

Private Function Reentered(ByVal anchor As Object, ByVal formula As String) As Boolean
    Dim asText As Boolean
    On Error GoTo declined
    asText = (anchor.NumberFormat = "@") ' Such a cell would take the formula for text.
    If asText Then anchor.NumberFormat = "General"
    If anchor.HasArray And Not IsSpilled(anchor) Then
        anchor.CurrentArray.FormulaArray = formula
    ElseIf HasSpills() Then
        anchor.Formula2 = formula
    Else
        anchor.Formula = formula
    End If
    If asText Then anchor.NumberFormat = "@"
    Reentered = True
declined:
End Function
