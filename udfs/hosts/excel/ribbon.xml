<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="cocoTab" label="CoCo">
        <group id="cocoWorkbook" label="Workbook">
          <menu id="cocoNew" label="New from template" size="large" imageMso="FileNew"
                supertip="Open an unsaved copy of a worked example.">
            <!-- templates -->
          </menu>
          <button id="cocoExplain" label="Explain errors" size="large" imageMso="ErrorChecking" onAction="CocoButton"
                  supertip="Give the reason for every xl-coco cell of this workbook that shows an error."/>
          <button id="cocoRepair" label="Repair formulas" size="large" imageMso="ShowFormulas" onAction="CocoButton"
                  supertip="Fix formulas that show #NAME? or hold the path of a colleague's add-in."/>
        </group>
        <group id="cocoRuns" label="Long runs">
          <button id="cocoRun" label="Run simulations" size="large" imageMso="MacroPlay" onAction="CocoButton"
                  supertip="Run the simulations that this workbook is missing. You can go on working."/>
          <button id="cocoRecalibrate" label="Recalibrate all" size="large" imageMso="RefreshAll" onAction="CocoButton"
                  supertip="Calibrate every date of this workbook's histories again, then reprice."/>
          <button id="cocoCancel" label="Cancel" imageMso="RefreshCancel" onAction="CocoButton"
                  supertip="Stop the run. What has finished is kept."/>
          <button id="cocoClear" label="Clear results" imageMso="Delete" onAction="CocoButton"
                  supertip="Delete the stored simulations and calibrations of all workbooks."/>
        </group>
        <group id="cocoAddIn" label="Add-in">
          <button id="cocoRestart" label="Restart Python" size="large" imageMso="Refresh" onAction="CocoButton"
                  supertip="Stop any run, start Python afresh and recalculate."/>
          <button id="cocoHelp" label="Help" size="large" imageMso="Help" onAction="CocoButton"
                  supertip="The functions and their arguments."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
