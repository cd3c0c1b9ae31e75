@echo off
rem Runs the command of this file's name on the Node inside Electron.
setlocal
set ELECTRON_RUN_AS_NODE=1
"%~dp0@ELECTRON@" "%~dp0@RESOURCES@\app.asar\bin\%~n0.js" %*
exit /b %errorlevel%
